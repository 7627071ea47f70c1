// Package param declares a node's parameters, each once: its variable, default, description and allowed values.
// The checks, the answers of the parameter services and the reference page all come from that declaration.
package param

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"clvf/internal/spell"
)

// A Set is a node's parameters, in the order of their declaration. The zero Set is empty.
type Set struct{ params []*parameter }

type parameter struct {
	name, description string
	initial           any
	get               func() any
	set               func(any)

	bounded  bool
	min, max float64
	length   int
	choices  []string
	live     bool
	changed  func() error
}

// An Option restricts a parameter, or lets it change.
type Option func(*parameter)

// Declare adds a parameter that is kept in the variable. It can be given only at start-up, unless it is Live.
func Declare[T bool | int | float64 | string | []int | []float64 | []string](
	s *Set, variable *T, name string, initial T, description string, options ...Option,
) {
	if s.find(name) != nil {
		panic("param: " + name + " is declared twice")
	}
	*variable = initial
	p := &parameter{
		name: name, description: description, initial: initial,
		get: func() any { return *variable }, set: func(value any) { *variable = value.(T) },
	}
	for _, option := range options {
		option(p)
	}
	s.params = append(s.params, p)
}

// Range bounds a number, or each number of a list. The bounds are allowed.
func Range(low, high float64) Option {
	return func(p *parameter) { p.bounded, p.min, p.max = true, low, high }
}

// Length fixes a list's length. A list whose default is empty may also be empty.
func Length(n int) Option { return func(p *parameter) { p.length = n } }

// OneOf lists the values that a string may have.
func OneOf(choices ...string) Option { return func(p *parameter) { p.choices = choices } }

// Live lets a parameter be set while the node runs. Then changed, unless nil, is called with the new value
// in the variable; its error refuses the change and puts the old value back.
func Live(changed func() error) Option {
	return func(p *parameter) { p.live, p.changed = true, changed }
}

func (s *Set) find(name string) *parameter {
	if i := slices.IndexFunc(s.params, func(p *parameter) bool { return p.name == name }); i >= 0 {
		return s.params[i]
	}
	return nil
}

// Names lists the parameters.
func (s *Set) Names() []string {
	names := make([]string, len(s.params))
	for i, p := range s.params {
		names[i] = p.name
	}
	return names
}

func (s *Set) unknown(name string) error {
	return fmt.Errorf("there is no parameter %s; %s", spell.Quote(name), spell.Hint(name, s.Names()))
}

// Start takes the values given at start-up. Unknown names are only warnings, as a file may be meant for many nodes.
func (s *Set) Start(values map[string]any) (warnings []error, err error) {
	var failures []error
	for _, name := range slices.Sorted(maps.Keys(values)) {
		p := s.find(name)
		if p == nil {
			warnings = append(warnings, s.unknown(name))
		} else if value, err := p.accept(values[name]); err != nil {
			failures = append(failures, err)
		} else {
			p.set(value)
		}
	}
	return warnings, errors.Join(failures...)
}

// A change is a checked value for a live parameter.
type change struct {
	*parameter
	value any
}

func (s *Set) prepare(name string, value any) (change, error) {
	p := s.find(name)
	if p == nil {
		return change{}, s.unknown(name)
	}
	if !p.live {
		return change{}, fmt.Errorf("parameter %s is read-only; give it when the node starts", name)
	}
	value, err := p.accept(value)
	return change{p, value}, err
}

// apply makes all of the changes or none.
func apply(changes []change) error {
	previous := make([]any, len(changes))
	for i, c := range changes {
		previous[i] = c.get()
	}
	for _, c := range changes {
		c.set(c.value)
	}
	for i, c := range changes {
		if err := c.notify(); err != nil {
			for j, c := range changes {
				c.set(previous[j])
			}
			for _, told := range changes[:i] {
				err = errors.Join(err, told.notify())
			}
			return err
		}
	}
	return nil
}

func (p *parameter) notify() error {
	if p.changed == nil {
		return nil
	}
	if err := p.changed(); err != nil {
		return fmt.Errorf("parameter %s: %w", p.name, err)
	}
	return nil
}
