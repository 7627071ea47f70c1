package param

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"clvf/internal/spell"
)

// accept returns a value from ROS as the parameter's own type, or says why it will not do.
func (p *parameter) accept(given any) (any, error) {
	value := convert(given, p.initial)
	if reflect.TypeOf(value) != reflect.TypeOf(p.initial) {
		cure := ""
		if _, ok := p.initial.(string); ok && given != nil {
			cure = "; put it in quotes"
		}
		return nil, fmt.Errorf("parameter %s takes a value of type %s, not %s%s", p.name, typeName(p.initial), show(given), cure)
	}
	if err := p.check(value); err != nil {
		return nil, fmt.Errorf("parameter %s %w", p.name, err)
	}
	return value, nil
}

// convert gives a value the type of the model where nothing is lost: people write 100 for 100.0, and [] has no type.
func convert(value, model any) any {
	if length(value) == 0 && length(model) >= 0 {
		return reflect.Zero(reflect.TypeOf(model)).Interface()
	}
	switch v := value.(type) {
	case int64:
		if _, ok := model.(float64); ok {
			return float64(v)
		}
		return int(v)
	case []int64:
		if _, ok := model.([]float64); ok {
			return numbersAs[float64](v)
		}
		return numbersAs[int](v)
	}
	return value
}

func numbersAs[To, From int | int64 | float64](numbers []From) []To {
	converted := make([]To, len(numbers))
	for i, x := range numbers {
		converted[i] = To(x)
	}
	return converted
}

// length is -1 for a value that is not a list.
func length(value any) int {
	if v := reflect.ValueOf(value); v.Kind() == reflect.Slice {
		return v.Len()
	}
	return -1
}

func (p *parameter) check(value any) error {
	if n := length(value); p.length > 0 && n != p.length && n != length(p.initial) {
		return fmt.Errorf("takes %d values, not %d", p.length, n)
	}
	var numbers []float64
	switch v := value.(type) {
	case int:
		numbers = []float64{float64(v)}
	case float64:
		numbers = []float64{v}
	case []int:
		numbers = numbersAs[float64](v)
	case []float64:
		numbers = v
	case string:
		if p.choices != nil && !slices.Contains(p.choices, v) {
			return fmt.Errorf("cannot be %s; %s", spell.Quote(v), spell.Hint(v, p.choices))
		}
	}
	for _, x := range numbers {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("must be finite, not %g", x)
		}
		if p.bounded && (x < p.min || x > p.max) {
			return fmt.Errorf("must be from %s, not %g", p.bounds(), x)
		}
	}
	return nil
}

// show writes a value as it would stand in a parameter file.
func show(value any) string {
	if n := length(value); n >= 0 {
		const most = 16
		var items []string
		for i := range min(n, most) {
			items = append(items, show(reflect.ValueOf(value).Index(i).Interface()))
		}
		if n > most {
			items = append(items, "...")
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	switch v := value.(type) {
	case nil:
		return "nothing"
	case string:
		return spell.Quote(v)
	case float64:
		if v == math.Trunc(v) && math.Abs(v) < 1e15 {
			return fmt.Sprintf("%.1f", v)
		}
	}
	return fmt.Sprint(value)
}
