package plan

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

func at(x, y, z float64) r3.Vec { return r3.Vec{X: x, Y: y, Z: z} }

// dividedRoom returns a 10 m room with a wall through its middle at the given yaw, and a door in it.
func dividedRoom(yaw, door float64) *Room {
	room := &Room{Bounds: r3.NewBox(-5, -5, 0, 5, 5, 3)}
	along := at(math.Cos(yaw), math.Sin(yaw), 0)
	for _, side := range []float64{-1, 1} {
		centre := r3.Add(at(0, 0, 1.5), r3.Scale(1.234+side*(door/2+5), along))
		room.Obstacles = append(room.Obstacles, Obstacle{Name: "partition", Centre: centre, Half: at(5, 0.05, 1.5), Yaw: yaw})
	}
	return room
}

func requireFree(t *testing.T, room *Room, path []r3.Vec, body r3.Vec) {
	t.Helper()
	for i := 1; i < len(path); i++ {
		steps := math.Ceil(distance(path[i-1], path[i]) / 0.01)
		for k := 0.0; k <= steps; k++ {
			if p := between(path[i-1], path[i], k/steps); room.Clearance(p, body) < -1e-8 {
				t.Fatalf("the path touches an obstacle at %v", p)
			}
		}
	}
}

func TestClearanceOfAnObliqueWallMatchesItsGeometry(t *testing.T) {
	room := &Room{Bounds: r3.NewBox(-9, -9, -9, 9, 9, 9), Obstacles: []Obstacle{{Half: at(2, 0.1, 1), Yaw: math.Pi / 4}}}
	for _, c := range []struct {
		p, half r3.Vec
		want    float64
	}{
		{at(1, -1, 0), r3.Vec{}, 1 - 0.1/math.Sqrt2}, // the box's corner meets the face
		{at(1, -1, 0), cube(0.25), 0.75 - 0.1/math.Sqrt2},
		{at(0, 0, 3), cube(0.5), 1.5},
		{at(1, 1, 0), r3.Vec{}, -0.1 / math.Sqrt2},
		{at(8.5, 0, 0), cube(1), -0.5},
	} {
		if got := room.Clearance(c.p, c.half); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("Clearance(%v, %v) = %g, want %g", c.p, c.half, got, c.want)
		}
	}
	for _, corner := range room.Obstacles[0].Corners() {
		if got := room.Clearance(corner, r3.Vec{}); math.Abs(got) > 1e-12 {
			t.Errorf("the corner %v has clearance %g", corner, got)
		}
	}
}

func TestSearchPassesADoorOnlyIfItIsWideEnough(t *testing.T) {
	body, from, to := cube(0.2), at(1, -4, 1), at(-3, 4, 2)
	for _, yaw := range []float64{0, 0.3, math.Pi / 4, 1.2, math.Pi / 2} {
		needed, toSpare := 0.4*(math.Abs(math.Sin(yaw))+math.Abs(math.Cos(yaw))), 0.06
		if yaw == 0 || yaw == math.Pi/2 {
			toSpare = 0.001
		}
		room := dividedRoom(yaw, needed+toSpare)
		path, err := room.Search(from, to, body)
		if err != nil || path[0] != from || path[len(path)-1] != to {
			t.Fatalf("yaw %g: path %v, error %v", yaw, path, err)
		}
		requireFree(t, room, path, body)
		if _, err := dividedRoom(yaw, min(needed, 0.4)-0.001).Search(from, to, body); !errors.Is(err, ErrNoPath) {
			t.Errorf("yaw %g: a narrow door gave %v", yaw, err)
		}
	}
}

func TestBlockedGoalsAreNamed(t *testing.T) {
	room := dividedRoom(0, 1)
	for goal, want := range map[r3.Vec]string{
		at(-3, 0, 1):    `(-3, 0, 1) is inside "partition"`,
		at(-3, 0.15, 1): `too near "partition"; move it 0.1`,
		at(2, 2, 0.1):   "too near the room's floor",
		at(7, 2, 1):     "outside the room",
	} {
		if _, err := room.Search(at(0, -3, 1), goal, cube(0.2)); !errors.Is(err, ErrGoalBlocked) || !strings.Contains(err.Error(), want) {
			t.Errorf("goal %v: got %v, want %q", goal, err, want)
		}
	}
}

func TestATightStartLeavesOnItsOwnSideOfTheWall(t *testing.T) {
	room := dividedRoom(0, 1)
	path, err := room.Search(at(-3, -0.06, 0), at(-3, 1, 1), cube(0.2))
	if err != nil {
		t.Fatal(err)
	}
	requireFree(t, room, path[:2], r3.Vec{})
	requireFree(t, room, path[1:], cube(0.2))
}

func TestPathsKeepToTheMiddleOfADoor(t *testing.T) {
	room := dividedRoom(0, 1.2)
	path, err := room.Search(at(-3, -2, 1.5), at(-3, 2, 1.5), cube(0.2))
	if err != nil {
		t.Fatal(err)
	}
	requireFree(t, room, path, cube(0.45))
}

// clutteredRoom returns a 10 m room of random boxes and walls, and two points that have the clearance.
func clutteredRoom(rng *rand.Rand, obstacles int, clearance float64) (room *Room, from, to r3.Vec) {
	room = &Room{Bounds: r3.NewBox(0, 0, 0, 10, 10, 3)}
	point := func() r3.Vec { return at(10*rng.Float64(), 10*rng.Float64(), 3*rng.Float64()) }
	for i := range obstacles {
		o := Obstacle{Centre: point(), Half: at(0.1+0.7*rng.Float64(), 0.1+0.7*rng.Float64(), 0.3+rng.Float64())}
		if i%3 == 0 {
			o.Centre.Z, o.Half, o.Yaw = 1.5, at(0.5+2*rng.Float64(), 0.05, 1.5), math.Pi*rng.Float64()
		}
		room.Obstacles = append(room.Obstacles, o)
	}
	for room.Clearance(from, r3.Vec{}) < clearance || room.Clearance(to, r3.Vec{}) < clearance || distance(from, to) < 5 {
		from, to = point(), point()
	}
	return room, from, to
}

// floodReaches reports whether steps on a lattice from one point come to the
// other while keeping the clearance. Clearance changes no faster than the
// position, so what it finds is a true passage.
func floodReaches(room *Room, from, to r3.Vec, clearance float64) bool {
	const step = 0.2
	s := newSpace(room)
	seen, queue := map[[3]int]bool{{}: true}, [][3]int{{}}
	for ; len(queue) > 0; queue = queue[1:] {
		p := r3.Add(from, r3.Scale(step, at(float64(queue[0][0]), float64(queue[0][1]), float64(queue[0][2]))))
		if gap, _ := s.clearance(p, r3.Vec{}); gap < clearance+step/2 {
			continue
		}
		if within(r3.Sub(p, to), cube(step/2)) {
			return true
		}
		for k := range 6 {
			next := queue[0]
			if next[k/2] += k%2*2 - 1; !seen[next] {
				seen[next], queue = true, append(queue, next)
			}
		}
	}
	return false
}

func TestSearchFindsEveryPassageThatAFloodFinds(t *testing.T) {
	rng, body := rand.New(rand.NewPCG(5, 6)), cube(0.25)
	found, refused := 0, 0
	for i := range 200 {
		room, from, to := clutteredRoom(rng, 20+i/5, 0.5)
		path, err := room.Search(from, to, body)
		if err == nil {
			found++
			requireFree(t, room, path, body)
		} else if refused++; !errors.Is(err, ErrNoPath) || floodReaches(room, from, to, 0.28) {
			t.Errorf("room %d has a passage, but: %v", i, err)
		}
	}
	if found < 100 || refused < 5 {
		t.Errorf("%d paths and %d refusals; want a mix", found, refused)
	}
}

func BenchmarkSearch(b *testing.B) {
	rng := rand.New(rand.NewPCG(7, 8))
	for b.Loop() {
		room, from, to := clutteredRoom(rng, 30, 0.5)
		if _, err := room.Search(from, to, cube(0.25)); err != nil && !errors.Is(err, ErrNoPath) {
			b.Fatal(err)
		}
	}
}
