// Package cdr reads and writes messages in the form that ROS 2 sends them: plain CDR behind a four-byte header.
//
// A type describes its layout once, in a Code method that serves both directions.
package cdr

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// A Message is a ROS 2 message, or one part of a service or an action.
type Message interface {
	// TypeName is the ROS type, such as "nav_msgs/msg/Odometry" or "std_srvs/srv/Trigger_Request".
	TypeName() string
	// Code passes each field to the codec, in wire order.
	Code(c *Codec)
}

// A Codec is one message's encoding or decoding in progress.
type Codec struct {
	data     []byte // encoding appends to it; decoding reads it at offset
	offset   int
	origin   int // of alignment: the first byte after the header
	decoding bool
	swapped  bool // the sender's byte order is not ours
	err      error
}

const headerSize = 4

// nativeOrder is the header's second byte on this machine: 1 for little-endian, 0 for big-endian.
var nativeOrder = func() byte {
	one := uint16(1)
	return bytesOf(&one)[0]
}()

var (
	errShort = errors.New("the data ends too early")
	codecs   = sync.Pool{New: func() any { return new(Codec) }}
)

// Append adds the encoding of m to dst. It does not allocate if dst has room, and never changes m.
func Append(dst []byte, m Message) []byte {
	dst = append(dst, 0, nativeOrder, 0, 0)
	return run(Codec{data: dst, origin: len(dst)}, m).data
}

// Decode fills m from data, reusing m's slices. Its memory is bounded by a small multiple of len(data).
func Decode(m Message, data []byte) error {
	if len(data) < headerSize || data[0] != 0 || data[1] > 1 {
		return fmt.Errorf("cdr: %s: the data has no plain CDR header", m.TypeName())
	}
	c := run(Codec{data: data, offset: headerSize, origin: headerSize, decoding: true, swapped: data[1] != nativeOrder}, m)
	if c.err != nil {
		return fmt.Errorf("cdr: %s: %w", m.TypeName(), c.err)
	}
	return nil
}

// run codes m with a pooled codec, as one passed through an interface would escape to the heap.
func run(state Codec, m Message) Codec {
	c := codecs.Get().(*Codec)
	*c = state
	m.Code(c)
	state, *c = *c, Codec{}
	codecs.Put(c)
	return state
}

// Number codes an integer or a float.
func Number[T int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64 | float32 | float64](c *Codec, v *T) {
	raw := bytesOf(v)
	var padding [8]byte
	if !c.decoding {
		c.data = append(c.data, padding[:(c.origin-len(c.data))&(len(raw)-1)]...)
	} else {
		c.next((c.origin - c.offset) & (len(raw) - 1))
	}
	Octets(c, raw)
	if c.swapped {
		slices.Reverse(raw)
	}
}

// Octets codes bytes whose number is already known.
func Octets(c *Codec, v []byte) {
	if c.decoding {
		copy(v, c.next(len(v)))
	} else {
		c.data = append(c.data, v...)
	}
}

// Bool codes a boolean.
func Bool(c *Codec, v *bool) {
	var b uint8
	if *v {
		b = 1
	}
	Number(c, &b)
	if c.decoding {
		*v = b != 0
	}
}

// Text replaces what other client libraries would choke on, a NUL or invalid UTF-8, with U+FFFD.
func Text(s string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(s, "\uFFFD"), "\x00", "\uFFFD")
}

// String codes a string, which it sends as [Text].
func String(c *Codec, v *string) {
	if !c.decoding {
		text := Text(*v)
		c.count(len(text)+1, 1)
		c.data = append(append(c.data, text...), 0)
		return
	}
	text := c.next(c.count(0, 1))
	if n := len(text); n > 0 && text[n-1] == 0 {
		text = text[:n-1]
	}
	if *v != string(text) { // frame names repeat, and then cost no allocation
		*v = string(text)
	}
}

// Sequence codes the length of *v and returns the slice, whose elements the caller then codes.
// An element takes at least minSize bytes, which keeps a false length from claiming memory.
func Sequence[T any](c *Codec, v *[]T, minSize int) []T {
	n := c.count(len(*v), minSize)
	if c.decoding {
		*v = slices.Grow((*v)[:0], n)[:n]
	}
	return *v
}

// count codes a number of elements.
func (c *Codec) count(n, minSize int) int {
	count := uint32(n)
	Number(c, &count)
	if c.decoding && (c.err != nil || uint64(count)*uint64(minSize) > uint64(len(c.data)-c.offset)) {
		c.err = errShort
		return 0
	}
	return int(count)
}

// next consumes n bytes, or none if there are too few.
func (c *Codec) next(n int) []byte {
	if c.err != nil || n > len(c.data)-c.offset {
		c.err = errShort
		return nil
	}
	c.offset += n
	return c.data[c.offset-n : c.offset]
}

func bytesOf[T any](v *T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(v)), unsafe.Sizeof(*v))
}
