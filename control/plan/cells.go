package plan

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// resolution is the size of the cells along an oblique face, m. Faces that
	// are parallel to the room's axes are followed exactly.
	resolution = 0.02
	// cellsAcross is how many cells at least span the room's longest side, so
	// that the cost of crossing one says something of the path's.
	cellsAcross = 8
	// maxCells bounds the memory of one search to about 150 MB.
	maxCells = 1 << 20
	sliver   = 1e-9
)

// A cell is a node of the k-d tree that divides the room into the places
// where the centre of a box may be, and those where it may not. It is split
// only when the search comes near.
type cell struct {
	extent
	kind   cellKind
	solids []*solid // those that reach into an unsplit cell
	halves *[2]cell
	visit  *visit // how the search came here
}

type cellKind uint8

const (
	unsplit cellKind = iota
	divided
	free
	blocked
)

// extent is an axis-aligned box, which may be flat.
type extent struct{ low, high [3]float64 }

func (e extent) centre() r3.Vec { return between(vector(e.low), vector(e.high), 0.5) }

func (e extent) half() r3.Vec { return r3.Scale(0.5, r3.Sub(vector(e.high), vector(e.low))) }

func (e extent) nearest(p r3.Vec) r3.Vec {
	c := components(p)
	for k := range c {
		c[k] = min(max(c[k], e.low[k]), e.high[k])
	}
	return vector(c)
}

func (e *extent) touches(f *extent) bool {
	for k := range e.low {
		if e.low[k] > f.high[k] || f.low[k] > e.high[k] {
			return false
		}
	}
	return true
}

// sharedFace returns where two cells that touch meet, and whether that is more than an edge.
func (e extent) sharedFace(f extent) (face extent, ok bool) {
	flat := 0
	for k := range e.low {
		face.low[k], face.high[k] = max(e.low[k], f.low[k]), min(e.high[k], f.high[k])
		if face.high[k]-face.low[k] < sliver {
			flat++
		}
	}
	return face, flat == 1
}

// cellTree is the free space of a box with the half-widths body.
type cellTree struct {
	root    cell
	body    r3.Vec
	largest float64 // side of a cell
	count   int
}

func newCellTree(s *space, body r3.Vec) *cellTree {
	bounds := s.room.Bounds
	size := bounds.Size()
	t := &cellTree{body: body, largest: max(size.X, size.Y, size.Z) / cellsAcross}
	t.root.extent = extent{components(r3.Add(bounds.Min, body)), components(r3.Sub(bounds.Max, body))}
	for i := range s.solids {
		t.root.solids = append(t.root.solids, &s.solids[i])
	}
	if inset(bounds, bounds.Center(), body) <= 0 {
		t.root.kind = blocked
	}
	return t
}

// eachFree visits the free cells under c that touch the extent.
func (t *cellTree) eachFree(c *cell, near *extent, visit func(*cell)) {
	if !c.touches(near) {
		return
	}
	if c.kind == unsplit {
		t.split(c)
	}
	switch c.kind {
	case free:
		visit(c)
	case divided:
		t.eachFree(&c.halves[0], near, visit)
		t.eachFree(&c.halves[1], near, visit)
	}
}

// split finds out what kind of cell c is, and divides it if it is mixed or large.
func (t *cellTree) split(c *cell) {
	centre, half := c.centre(), c.half()
	var inside []*solid
	candidates := c.solids
	c.solids, c.kind = nil, blocked
	for _, s := range candidates {
		if s.gap(centre, r3.Sub(t.body, half)) <= sliver {
			return
		}
		if s.gap(centre, r3.Add(t.body, half)) < -sliver {
			inside = append(inside, s)
		}
	}
	axis, at, found := t.cut(c.extent, inside)
	switch {
	case found && t.count < maxCells:
		c.kind, c.halves = divided, &[2]cell{{extent: c.extent, solids: inside}, {extent: c.extent, solids: inside}}
		c.halves[0].high[axis], c.halves[1].low[axis] = at, at
		t.count += 2
	case len(inside) == 0:
		c.kind = free
	}
}

// cut chooses the plane that divides a cell: the middle of a large one, else
// the most central face of a grown solid, else the middle again along an oblique face.
func (t *cellTree) cut(e extent, solids []*solid) (axis int, at float64, found bool) {
	middle, half := components(e.centre()), components(e.half())
	level := 0
	if half[1] > half[0] {
		level = 1
	}
	for _, k := range [2]int{level, 2} {
		if 2*half[k] > t.largest {
			return k, middle[k], true
		}
	}
	deepest := sliver
	for _, s := range solids {
		centre, widths := components(s.centre), s.widths(t.body)
		for k := range centre {
			for _, face := range [2]float64{centre[k] - widths[k], centre[k] + widths[k]} {
				if depth := half[k] - math.Abs(face-middle[k]); depth > deepest {
					axis, at, found, deepest = k, face, true, depth
				}
			}
		}
	}
	if found {
		return axis, at, true
	}
	return level, middle[level], len(solids) > 0 && 2*half[level] > resolution
}
