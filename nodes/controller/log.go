//go:build ros

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"clvf/control/flight"
	"clvf/control/record"
	"clvf/solver/system"
)

// flightLog is the CSV of the steps. Its zero value logs nothing.
type flightLog struct {
	file  *os.File
	log   *flight.Log
	frame record.Frame
}

// openLog never replaces a file: a flight cannot be had again.
func (c *controller) openLog(sys *system.System) (err error) {
	path := c.logPath
	if path == "" {
		return nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, fmt.Sprintf("flight-%s-%d.csv", time.Now().Format("20060102-150405"), os.Getpid()))
	}
	c.log.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("the log %s exists; give a new name, or a folder", path)
	}
	if err != nil {
		return fmt.Errorf("the log: %w", err)
	}
	c.log.log = flight.NewLog(c.log.file, sys)
	c.n.Infof("logging to %s", path)
	return nil
}

func (l *flightLog) add(from loop) {
	if l.log != nil {
		from.Frame(&l.frame)
		l.log.Add(l.frame)
	}
}

func (l *flightLog) err() error {
	if l.log == nil {
		return nil
	}
	return l.log.Err()
}

func (c *controller) closeLog() {
	if c.log.log != nil {
		c.warn("the log", errors.Join(c.log.log.Close(), c.log.file.Close()))
	}
}
