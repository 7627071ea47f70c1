package cdr_test

import (
	"fmt"
	"reflect"
	"testing"

	"clvf/msgs/cdr"
)

// reading has the layout "bool valid, string name, float64[] values".
type reading struct {
	valid  bool
	name   string
	values []float64
}

func (*reading) TypeName() string { return "lab_msgs/msg/Reading" }

func (m *reading) Code(c *cdr.Codec) {
	cdr.Bool(c, &m.valid)
	cdr.String(c, &m.name)
	for i := range cdr.Sequence(c, &m.values, 8) {
		cdr.Number(c, &m.values[i])
	}
}

func Example() {
	data := cdr.Append(nil, &reading{valid: true, name: "x", values: []float64{1}})
	fmt.Printf("% x\n", data)
	// Output: 00 01 00 00 01 00 00 00 02 00 00 00 78 00 00 00 01 00 00 00 00 00 00 00 00 00 f0 3f
}

func TestBigEndianDataIsRead(t *testing.T) {
	data := []byte{0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 2, 'x', 0, 0, 0, 0, 0, 0, 1, 0x3f, 0xf0, 0, 0, 0, 0, 0, 0}
	var got reading
	if err := cdr.Decode(&got, data); err != nil || !reflect.DeepEqual(got, reading{true, "x", []float64{1}}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestBadDataIsRefusedWithoutClaimingMemory(t *testing.T) {
	for name, data := range map[string][]byte{
		"nothing":           nil,
		"another encoding":  {0, 7, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0},
		"an endless string": {0, 1, 0, 0, 1, 0, 0, 0, 0xff, 0xff, 0xff, 0xff, 'x'},
		"an endless list":   {0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0xff, 0xff, 0xff, 0xff},
	} {
		var m reading
		if err := cdr.Decode(&m, data); err == nil || cap(m.values) > 0 {
			t.Errorf("%s: got %v and room for %d values", name, err, cap(m.values))
		}
	}
}

func TestTextThatOthersCannotReadIsReplaced(t *testing.T) {
	var got reading
	if err := cdr.Decode(&got, cdr.Append(nil, &reading{name: "é\x00\xff"})); err != nil || got.name != "é\uFFFD\uFFFD" {
		t.Errorf("got %q, %v", got.name, err)
	}
}

func TestSteadyTrafficDoesNotAllocate(t *testing.T) {
	sent, received := &reading{true, "world", []float64{1, 2, 3}}, &reading{}
	var data []byte
	if n := testing.AllocsPerRun(100, func() {
		data = cdr.Append(data[:0], sent)
		_ = cdr.Decode(received, data)
	}); n > 0 || !reflect.DeepEqual(sent, received) {
		t.Errorf("%v allocations, and got %+v", n, received)
	}
}
