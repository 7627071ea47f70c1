package foreign

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"testing"

	"clvf/msgs/cdr"
)

func blank(like cdr.Message) cdr.Message {
	return reflect.New(reflect.TypeOf(like).Elem()).Interface().(cdr.Message)
}

// random returns a message of the same type with every field filled, and with lists up to the given length.
func random(like cdr.Message, r *rand.Rand, longest int) cdr.Message {
	m := blank(like)
	fill(reflect.ValueOf(m).Elem(), r, longest)
	return m
}

func fill(v reflect.Value, r *rand.Rand, longest int) {
	switch {
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), r, longest)
		}
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		if n := r.IntN(longest + 1); v.Kind() == reflect.Slice && n > 0 {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
		for i := range v.Len() {
			fill(v.Index(i), r, longest)
		}
	case v.Kind() == reflect.String:
		v.SetString(string([]rune("naïve/γ_1")[:r.IntN(10)]))
	case v.Kind() == reflect.Bool:
		v.SetBool(r.IntN(2) == 0)
	case v.CanFloat():
		v.SetFloat(float64(r.IntN(1<<20)-1<<19) / 64)
	case v.CanInt():
		v.SetInt(int64(r.Uint64()))
	default:
		v.SetUint(r.Uint64())
	}
}

func TestEveryTypeSurvivesARoundTripAndNoCutIsAccepted(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, like := range all {
		for range 20 {
			sent, received := random(like, r, 3), blank(like)
			data := cdr.Append(nil, sent)
			if err := cdr.Decode(received, data); err != nil || !reflect.DeepEqual(sent, received) {
				t.Fatalf("%s: sent %+v, received %+v, %v", like.TypeName(), sent, received, err)
			}
			reused := random(like, r, 3)
			if err := cdr.Decode(reused, data); err != nil || !bytes.Equal(cdr.Append(nil, reused), data) {
				t.Fatalf("%s: a reused message kept some of its past: %v", like.TypeName(), err)
			}
			if cut := r.IntN(len(data)); cdr.Decode(received, data[:cut]) == nil {
				t.Fatalf("%s: %d of %d bytes were accepted", like.TypeName(), cut, len(data))
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	r := rand.New(rand.NewPCG(3, 4))
	for i, like := range all {
		f.Add(uint(i), cdr.Append(nil, random(like, r, 2)))
	}
	f.Fuzz(func(t *testing.T, index uint, data []byte) {
		m := blank(all[index%uint(len(all))])
		if cdr.Decode(m, data) != nil {
			return
		}
		first := cdr.Append(nil, m)
		if err := cdr.Decode(m, first); err != nil || !bytes.Equal(cdr.Append(nil, m), first) {
			t.Errorf("%s does not come back as it went: %v", m.TypeName(), err)
		}
	})
}
