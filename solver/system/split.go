package system

import (
	"errors"
	"fmt"
	"slices"

	"clvf/solver/internal/expr"
)

// Subsystem is a self-contained part: the rates of its states depend on no other state.
type Subsystem struct {
	States, Controls, Disturbances []int   // ascending indices into the whole; only inputs that its rates use
	System                         *System // the part alone
}

// Split returns the file's own subsystems, or else the smallest ones that cover the states.
// They may share states, controls and disturbances.
func (s *System) Split() []Subsystem {
	groups := s.listed
	if groups == nil {
		groups = s.smallestGroups()
	}
	return collect(groups, s.extract)
}

// Subsystem returns the part with these states, or says why they are not self-contained.
func (s *System) Subsystem(states []int) (Subsystem, error) {
	states = slices.Compact(slices.Sorted(slices.Values(states)))
	if err := s.checkSelfContained(states); err != nil {
		return Subsystem{}, err
	}
	return s.extract(states), nil
}

func (s *System) checkSelfContained(states []int) error {
	if len(states) == 0 {
		return errors.New("a subsystem needs at least one state")
	}
	for _, i := range states {
		if i < 0 || i >= len(s.States) {
			return fmt.Errorf("a system of %d states has no state number %d", len(s.States), i)
		}
		for _, j := range s.used(expr.State, []int{i}) {
			if !slices.Contains(states, j) {
				return fmt.Errorf("not self-contained: the rate of %s depends on %s; add %[2]s to this subsystem",
					s.States[i].Name, s.States[j].Name)
			}
		}
	}
	return nil
}

// smallestGroups gives each state everything that it depends on, and drops the groups that lie inside another.
func (s *System) smallestGroups() [][]int {
	closures := make([][]int, len(s.States))
	for i := range closures {
		for group := []int{i}; len(group) > len(closures[i]); {
			closures[i] = group
			group = slices.Compact(slices.Sorted(slices.Values(append(s.used(expr.State, group), group...))))
		}
	}
	var groups [][]int
	for i, group := range closures {
		inLarger := func(other []int) bool { return len(other) > len(group) && slices.Contains(other, i) }
		if !slices.ContainsFunc(closures, inLarger) {
			groups = append(groups, group)
		}
	}
	slices.SortFunc(groups, slices.Compare)
	return slices.CompactFunc(groups, slices.Equal)
}

// used returns the variables of one kind that appear in the rates of these states.
func (s *System) used(kind expr.Op, states []int) []int {
	var indices []int
	for _, i := range states {
		s.trees[i].Walk(func(n *expr.Node) {
			if n.Op == kind && !slices.Contains(indices, n.Index) {
				indices = append(indices, n.Index)
			}
		})
	}
	slices.Sort(indices)
	return indices
}

func (s *System) extract(states []int) Subsystem {
	sub := Subsystem{States: slices.Clone(states), Controls: s.used(expr.Control, states), Disturbances: s.used(expr.Disturbance, states)}
	kept := map[expr.Op][]int{expr.State: sub.States, expr.Control: sub.Controls, expr.Disturbance: sub.Disturbances}
	renumber := func(leaf *expr.Node) *expr.Node {
		if leaf.Op == expr.Const {
			return leaf
		}
		return &expr.Node{Op: leaf.Op, Index: slices.Index(kept[leaf.Op], leaf.Index)}
	}
	sub.System = &System{
		Name:         s.Name,
		Gamma:        s.Gamma,
		States:       pick(s.States, sub.States),
		Controls:     pick(s.Controls, sub.Controls),
		Disturbances: pick(s.Disturbances, sub.Disturbances),
		trees:        collect(states, func(i int) *expr.Node { return s.trees[i].Replace(renumber) }),
	}
	sub.System.compile()
	sub.System.noEquilibrium = s.noEquilibrium && sub.System.restlessState() >= 0
	return sub
}

func pick[T any](items []T, indices []int) []T {
	return collect(indices, func(i int) T { return items[i] })
}
