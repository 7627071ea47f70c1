package param

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"clvf/internal/foreign/rclinterfaces"
)

type example struct {
	Set
	rate    float64
	count   int
	box     []float64
	version string
}

func newExample() *example {
	e := &example{}
	Declare(&e.Set, &e.rate, "rate", 100, "Steps | second.", Range(1, 1000))
	Declare(&e.Set, &e.count, "count", 1, "A count.", Live(nil))
	Declare(&e.Set, &e.box, "box", nil, "A box.", Length(2), Range(-5, 5))
	Declare(&e.Set, &e.version, "version", "1.14", "A release.", OneOf("1.14", "1.15"))
	return e
}

func TestStartWidensIntegersAndTakesAnEmptyListOfAnyType(t *testing.T) {
	e := newExample()
	if _, err := e.Start(map[string]any{"rate": int64(5), "box": []int64{1, 2}}); err != nil || e.rate != 5 || !reflect.DeepEqual(e.box, []float64{1, 2}) {
		t.Errorf("got %v, %v, %v", e.rate, e.box, err)
	}
	if _, err := e.Start(map[string]any{"box": []bool{}}); err != nil || len(e.box) != 0 {
		t.Errorf("got %v, %v", e.box, err)
	}
}

func TestStartRefusesABadValueAndSaysWhy(t *testing.T) {
	for _, c := range []struct {
		name  string
		value any
		want  string
	}{
		{"rate", 0.5, "from 1 to 1000, not 0.5"},
		{"rate", math.Inf(1), "finite"},
		{"rate", []int64{1}, "type double, not [1]"},
		{"count", 2.0, "type integer, not 2.0"},
		{"box", []float64{1}, "2 values, not 1"},
		{"box", []float64{1, math.NaN()}, "finite"},
		{"box", []int64{1, 6}, "from -5 to 5"},
		{"version", 1.15, "put it in quotes"},
		{"version", "2", "use one of 1.14, 1.15"},
	} {
		if _, err := newExample().Start(map[string]any{c.name: c.value}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s = %v: got %v, want %q", c.name, c.value, err, c.want)
		}
	}
}

func TestRefusedUpdateIsUndoneAlsoForThoseWhoWereTold(t *testing.T) {
	var s Set
	var a, b, seen int
	Declare(&s, &a, "a", 1, "", Live(func() error { seen = a; return nil }))
	Declare(&s, &b, "b", 1, "", Live(func() error { return errors.New("never") }))
	err := s.Update(rclinterfaces.Parameter{Name: "a", Value: toWire(2)}, rclinterfaces.Parameter{Name: "b", Value: toWire(2)})
	if err == nil || a != 1 || b != 1 || seen != 1 {
		t.Errorf("got a = %d, b = %d, last seen %d, %v", a, b, seen, err)
	}
}

func TestReferenceHasARowForEachParameter(t *testing.T) {
	table := newExample().Reference()
	for _, row := range []string{
		"| `rate` | double | `100.0` | 1 to 1000 |  | Steps \\| second. |",
		"| `count` | integer | `1` |  | yes | A count. |",
		"| `box` | double[] | `[]` | 2 values, -5 to 5 |  | A box. |",
	} {
		if !strings.Contains(table, row) {
			t.Errorf("no %s in\n%s", row, table)
		}
	}
}
