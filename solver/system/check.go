package system

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"

	"clvf/solver/internal/expr"
)

const (
	probeCount = 256
	// restTolerance is the share of a rate's usual size that may remain at the equilibrium: enough for pi written as 3.1416.
	restTolerance = 2e-5
)

// checkDynamics refuses rates that are not finite inside the ranges, do not repeat with a periodic state, or do not rest.
func (r *reader) checkDynamics() error {
	s := r.sys
	probes := s.probes()
	for i, tree := range s.trees {
		rate := r.stateNodes[i].At("rate")
		if at := singularity(tree, probes); at != nil {
			return rate.Errorf("the rate of %s is not finite%s, inside the ranges; narrow them or change the rate", s.States[i].Name, s.describe(i, at))
		}
		if j := s.seam(tree, probes); j >= 0 {
			return rate.Errorf("%s is periodic, but this rate differs at the two ends of its range; make the range exactly one period", s.States[j].Name)
		}
	}
	if i := s.restlessState(); i >= 0 && !s.noEquilibrium {
		return r.stateNodes[i].At("rate").Errorf(`not an equilibrium: the rate of %s is %.4g%s; `+
			`set "equilibrium" on the states and controls, or write "equilibrium: none" at the top if there is none`,
			s.States[i].Name, s.trees[i].Eval(&s.centre), s.describe(i, &s.centre))
	}
	return nil
}

// probes returns the equilibrium and then points over the ranges, many with variables at an end or at rest.
func (s *System) probes() []*expr.Point {
	random := rand.New(rand.NewPCG(1, 1))
	points := []*expr.Point{&s.centre}
	for k := range probeCount {
		draw := func(input Input) float64 {
			inside := input.Range.Min + random.Float64()*input.Range.Width()
			choices := [...]float64{inside, input.Range.Min, input.Range.Max, input.Equilibrium}
			if k%2 == 0 {
				return inside
			}
			return choices[random.IntN(len(choices))]
		}
		points = append(points, &expr.Point{
			States:       collect(s.States, func(state State) float64 { return draw(Input{Range: state.Range, Equilibrium: state.Equilibrium}) }),
			Controls:     collect(s.Controls, draw),
			Disturbances: collect(s.Disturbances, draw),
		})
	}
	return points
}

// singularity returns a point where tree is not finite, or nil. A pole between two probes shows by a change of sign.
func singularity(tree *expr.Node, probes []*expr.Point) *expr.Point {
	for _, p := range probes {
		if !finite(tree.Eval(p)) {
			return p
		}
	}
	for _, pole := range tree.Poles() {
		negative := pole.Eval(probes[0]) < 0
		if i := slices.IndexFunc(probes, func(p *expr.Point) bool { return pole.Eval(p) < 0 != negative }); i >= 0 {
			if zero := bisect(pole, probes[0].States, probes[i].States); zero != nil {
				return &expr.Point{States: zero, Controls: probes[0].Controls, Disturbances: probes[0].Disturbances}
			}
		}
	}
	return nil
}

// bisect finds the zero of f between states at which its signs differ, or nil if it jumps across.
func bisect(f *expr.Node, from, to []float64) []float64 {
	at := expr.Point{States: make([]float64, len(from))}
	eval := func(share float64) float64 {
		for i := range from {
			at.States[i] = from[i] + share*(to[i]-from[i])
		}
		return f.Eval(&at)
	}
	low, high := 0.0, 1.0
	first, last := eval(low), eval(high)
	for range 60 {
		if middle := (low + high) / 2; eval(middle) < 0 == (first < 0) {
			low = middle
		} else {
			high = middle
		}
	}
	if math.Abs(eval(high)) > 1e-9*math.Abs(last-first) {
		return nil
	}
	return at.States
}

// seam returns a periodic state across whose ends tree jumps, or -1.
func (s *System) seam(tree *expr.Node, probes []*expr.Point) int {
	allowed := sync.OnceValue(func() float64 { return 0.01*usualSize(tree, probes) + 1e-12 })
	for j, state := range s.States {
		if !state.Periodic || !tree.Uses(expr.State, j) {
			continue
		}
		for _, p := range probes[:16] {
			at := *p
			at.States = slices.Clone(p.States)
			at.States[j] = state.Range.Min
			start := tree.Eval(&at)
			at.States[j] = state.Range.Max
			if math.Abs(tree.Eval(&at)-start) > allowed() {
				return j
			}
		}
	}
	return -1
}

// restlessState returns a state that moves at the equilibrium, or -1.
func (s *System) restlessState() int {
	for i, tree := range s.trees {
		if rate := math.Abs(tree.Eval(&s.centre)); rate > 1e-14 && rate > restTolerance*usualSize(tree, s.probes()) {
			return i
		}
	}
	return -1
}

// usualSize is the median magnitude, which a steep corner of the ranges does not inflate.
func usualSize(tree *expr.Node, probes []*expr.Point) float64 {
	sizes := collect(probes, func(p *expr.Point) float64 { return math.Abs(tree.Eval(p)) })
	slices.Sort(sizes)
	return sizes[len(sizes)/2]
}

// describe words the values at p of the variables in a state's rate.
func (s *System) describe(state int, p *expr.Point) string {
	var values []string
	for _, kind := range []expr.Op{expr.State, expr.Control, expr.Disturbance} {
		for _, index := range s.used(kind, []int{state}) {
			variable := &expr.Node{Op: kind, Index: index}
			values = append(values, fmt.Sprintf("%s = %.4g", s.nameOf(variable), variable.Eval(p)))
		}
	}
	if len(values) == 0 {
		return " everywhere"
	}
	return " at " + strings.Join(values, ", ")
}
