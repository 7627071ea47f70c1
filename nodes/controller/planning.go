//go:build ros

package main

import (
	"context"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/plan"
	"clvf/internal/foreign/navmsgs"
	"clvf/nodes/internal/geometry"
	"clvf/nodes/rcl"
)

const roomPoll = 200 * time.Millisecond

// planning keeps the pilot's room like its file, and publishes the planned path.
type planning struct {
	watched   atomic.Pointer[roomFile] // nil when there is no room
	paths     *rcl.Publisher
	published []r3.Vec
}

// A roomFile is one version of a file.
type roomFile struct {
	path     string
	modified int64
	size     int64
}

func statRoom(path string) *roomFile {
	file := &roomFile{path: path}
	if info, err := os.Stat(path); err == nil {
		file.modified, file.size = info.ModTime().UnixNano(), info.Size()
	}
	return file
}

func (q *quadrotor) startPlanning() (err error) {
	if q.paths, err = rcl.NewPublisher(q.c.n.Node, "~/path", &navmsgs.Path{}, rcl.Latched); err != nil {
		return err
	}
	q.c.n.Go(q.watchRoom)
	return q.c.changeRoom()
}

func (c *controller) changeRoom() error {
	q := c.quadrotor
	if q == nil {
		return nil
	}
	if c.roomPath == "" {
		q.watched.Store(nil)
		q.SetRoom(nil)
		return nil
	}
	file := statRoom(c.roomPath)
	room, err := plan.LoadRoom(file.path)
	if err == nil {
		q.SetRoom(room)
		q.watched.Store(file)
	}
	return err
}

// watchRoom reads a changed file once it has stayed the same for a poll: half of a room is a room with fewer walls.
func (q *quadrotor) watchRoom(ctx context.Context) error {
	ticker := time.NewTicker(roomPoll)
	defer ticker.Stop()
	var previous roomFile
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
		}
		known := q.watched.Load()
		if known == nil {
			continue
		}
		file := statRoom(known.path)
		if *file != *known && *file == previous && q.watched.CompareAndSwap(known, file) {
			room, err := plan.LoadRoom(file.path)
			q.c.n.Post(func() { q.reloadedRoom(file, room, err) })
		}
		previous = *file
	}
}

func (q *quadrotor) reloadedRoom(file *roomFile, room *plan.Room, err error) {
	if q.watched.Load() != file {
		return
	}
	if err == nil {
		q.SetRoom(room)
		q.c.n.Infof("read the room %s again", file.path)
	}
	q.c.warn("kept the old room", err)
}

func (q *quadrotor) publishPath() {
	if path := q.Status().Path; !slices.Equal(path, q.published) {
		q.published = path
		q.c.warn("the path", q.paths.Publish(geometry.Path(q.c.header(), path)))
	}
}
