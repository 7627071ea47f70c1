package param

import (
	"slices"

	"clvf/internal/foreign/rclinterfaces"
)

// The codes of rcl_interfaces/msg/ParameterType.
const (
	typeUnset = iota
	typeBool
	typeInteger
	typeDouble
	typeString
	typeBytes
	typeBools
	typeIntegers
	typeDoubles
	typeStrings
)

func typeName(value any) string {
	return map[byte]string{
		typeBool: "bool", typeInteger: "integer", typeDouble: "double", typeString: "string",
		typeIntegers: "integer[]", typeDoubles: "double[]", typeStrings: "string[]",
	}[toWire(value).Type]
}

func toWire(value any) (w rclinterfaces.ParameterValue) {
	switch v := value.(type) {
	case bool:
		w.Type, w.BoolValue = typeBool, v
	case int:
		w.Type, w.IntegerValue = typeInteger, int64(v)
	case float64:
		w.Type, w.DoubleValue = typeDouble, v
	case string:
		w.Type, w.StringValue = typeString, v
	case []int:
		w.Type, w.IntegerArrayValue = typeIntegers, numbersAs[int64](v)
	case []float64:
		w.Type, w.DoubleArrayValue = typeDoubles, slices.Clone(v)
	case []string:
		w.Type, w.StringArrayValue = typeStrings, slices.Clone(v)
	}
	return w
}

func fromWire(w rclinterfaces.ParameterValue) any {
	return map[byte]any{
		typeBool: w.BoolValue, typeInteger: w.IntegerValue, typeDouble: w.DoubleValue, typeString: w.StringValue,
		typeBytes: w.ByteArrayValue, typeBools: w.BoolArrayValue, typeIntegers: w.IntegerArrayValue,
		typeDoubles: w.DoubleArrayValue, typeStrings: w.StringArrayValue,
	}[w.Type]
}

// Get returns a parameter's value, which is unset for an unknown name.
func (s *Set) Get(name string) rclinterfaces.ParameterValue {
	if p := s.find(name); p != nil {
		return toWire(p.get())
	}
	return rclinterfaces.ParameterValue{Type: typeUnset}
}

// Describe returns a parameter's descriptor, which holds only the name if that is unknown.
func (s *Set) Describe(name string) rclinterfaces.ParameterDescriptor {
	d := rclinterfaces.ParameterDescriptor{Name: name}
	p := s.find(name)
	if p == nil {
		return d
	}
	d.Type, d.Description, d.ReadOnly = toWire(p.initial).Type, p.description, !p.live
	switch {
	case p.bounded && d.Type == typeDouble:
		d.FloatingPointRange = []rclinterfaces.FloatingPointRange{{FromValue: p.min, ToValue: p.max}}
	case p.bounded && d.Type == typeInteger:
		d.IntegerRange = []rclinterfaces.IntegerRange{{FromValue: int64(p.min), ToValue: int64(p.max), Step: 1}}
	default:
		d.AdditionalConstraints = p.allowed()
	}
	return d
}

// Update sets parameters of a running node: all of them, or none.
func (s *Set) Update(values ...rclinterfaces.Parameter) error {
	changes := make([]change, len(values))
	for i, v := range values {
		var err error
		if changes[i], err = s.prepare(v.Name, fromWire(v.Value)); err != nil {
			return err
		}
	}
	return apply(changes)
}
