// Package npy reads and writes NumPy's .npy arrays and .npz archives, within a budget of memory.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Magic starts every .npy file.
const Magic = "\x93NUMPY"

const (
	maxHeader = 4096
	chunk     = 1 << 14 // elements converted at a time
)

// Float is the type that an array's elements are held in, whatever they are stored as.
type Float interface{ float32 | float64 }

// Array is numbers in C order: the last axis varies fastest.
type Array[T Float] struct {
	Shape []int
	Data  []T
}

var (
	typeField  = regexp.MustCompile(`'descr':\s*'([<>|=]?)(\w*)'`)
	orderField = regexp.MustCompile(`'fortran_order':\s*(True|False)`)
	shapeField = regexp.MustCompile(`'shape':\s*\(([\d,\s]*)\)`)
)

type header struct {
	order   binary.ByteOrder
	kind    string // such as f4
	fortran bool
	shape   []int
}

func writeHeader(w io.Writer, kind string, shape []int) error {
	sizes := ""
	for _, size := range shape {
		sizes += strconv.Itoa(size) + ","
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", kind, sizes)
	text += strings.Repeat(" ", 63-(len(Magic)+4+len(text))%64) + "\n"
	_, err := w.Write(append(binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(text))), text...))
	return err
}

// Write writes a as a .npy file.
func (a Array[T]) Write(w io.Writer) error {
	size := binary.Size(T(0))
	if err := writeHeader(w, fmt.Sprint("<f", size), a.Shape); err != nil {
		return err
	}
	buffer := make([]byte, 0, size*min(len(a.Data), chunk))
	for values := range slices.Chunk(a.Data, chunk) {
		buffer = buffer[:0]
		for _, v := range values {
			if size == 4 {
				buffer = binary.LittleEndian.AppendUint32(buffer, math.Float32bits(float32(v)))
			} else {
				buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(float64(v)))
			}
		}
		if _, err := w.Write(buffer); err != nil {
			return err
		}
	}
	return nil
}

func readHeader(r io.Reader) (header, error) {
	start := make([]byte, len(Magic)+6)
	if _, err := io.ReadFull(r, start[:len(Magic)+4]); err != nil || string(start[:len(Magic)]) != Magic {
		return header{}, errors.New("not a NumPy array")
	}
	if version := start[len(Magic)]; version > 1 { // then the length takes four bytes
		if _, err := io.ReadFull(r, start[len(Magic)+4:]); err != nil {
			return header{}, truncated(err)
		}
	}
	text := make([]byte, min(binary.LittleEndian.Uint32(start[len(Magic)+2:]), maxHeader))
	if _, err := io.ReadFull(r, text); err != nil {
		return header{}, truncated(err)
	}
	kind, order, shape := typeField.FindSubmatch(text), orderField.FindSubmatch(text), shapeField.FindSubmatch(text)
	if kind == nil || order == nil || shape == nil || len(text) == maxHeader {
		return header{}, errors.New("not a plain array of numbers")
	}
	h := header{order: binary.LittleEndian, kind: string(kind[2]), fortran: string(order[1]) == "True"}
	if string(kind[1]) == ">" {
		h.order = binary.BigEndian
	}
	for field := range strings.FieldsSeq(strings.ReplaceAll(string(shape[1]), ",", " ")) {
		size, _ := strconv.Atoi(field) // too large a number gives the largest int, which no budget holds
		h.shape = append(h.shape, size)
	}
	return h, nil
}

// Read reads a .npy file of at most size bytes. It allocates no more than twice that.
func Read[T Float](r io.Reader, size int64) (Array[T], error) {
	h, err := readHeader(r)
	if err != nil {
		return Array[T]{}, err
	}
	if !slices.Contains([]string{"f4", "f8", "i4", "i8"}, h.kind) {
		return Array[T]{}, fmt.Errorf("holds the type %.20q; save it as float32 or float64", h.kind)
	}
	width, convert := Converter(h.kind, h.order)
	count, ok := Count(h.shape, size/int64(width))
	if !ok {
		return Array[T]{}, truncated(io.ErrUnexpectedEOF)
	}
	a := Array[T]{h.shape, make([]T, count)}
	buffer := make([]byte, min(count, chunk)*width)
	for values := range slices.Chunk(a.Data, chunk) {
		if _, err := io.ReadFull(r, buffer[:len(values)*width]); err != nil {
			return Array[T]{}, truncated(err)
		}
		for i := range values {
			values[i] = T(convert(buffer[i*width:]))
		}
	}
	if h.fortran {
		a = FromFortran(a.Shape, a.Data)
	}
	return a, nil
}

// Converter returns the width of a NumPy type, such as f4 or u2, and a function that reads one such number.
func Converter(kind string, order binary.ByteOrder) (int, func([]byte) float64) {
	return int(kind[1] - '0'), map[string]func([]byte) float64{
		"f4": func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) },
		"f8": func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) },
		"i1": func(b []byte) float64 { return float64(int8(b[0])) },
		"i2": func(b []byte) float64 { return float64(int16(order.Uint16(b))) },
		"i4": func(b []byte) float64 { return float64(int32(order.Uint32(b))) },
		"i8": func(b []byte) float64 { return float64(int64(order.Uint64(b))) },
		"u1": func(b []byte) float64 { return float64(b[0]) },
		"u2": func(b []byte) float64 { return float64(order.Uint16(b)) },
		"u4": func(b []byte) float64 { return float64(order.Uint32(b)) },
		"u8": func(b []byte) float64 { return float64(order.Uint64(b)) },
	}[kind]
}

// Count returns the number of elements of a shape, and false if that is more than limit.
func Count(shape []int, limit int64) (int, bool) {
	count := 1.0
	for _, size := range shape {
		if size < 0 || int64(size) > max(limit, 1) {
			return 0, false
		}
		count *= float64(size)
	}
	return int(count), count <= float64(limit)
}

// FromFortran reorders data whose first axis varies fastest, as MATLAB's does.
func FromFortran[T Float](shape []int, data []T) Array[T] {
	reversed := slices.Clone(shape)
	slices.Reverse(reversed)
	return Array[T]{shape, Array[T]{reversed, data}.Fortran()}
}

// Fortran returns the data with the first axis varying fastest.
func (a Array[T]) Fortran() []T {
	result := make([]T, len(a.Data))
	strides, stride := make([]int, len(a.Shape)), 1
	for axis, size := range a.Shape {
		strides[axis], stride = stride, stride*size
	}
	index, at := make([]int, len(a.Shape)), 0
	for _, value := range a.Data {
		result[at] = value
		for axis := len(index) - 1; axis >= 0; axis-- {
			index[axis], at = index[axis]+1, at+strides[axis]
			if index[axis] < a.Shape[axis] {
				break
			}
			index[axis], at = 0, at-a.Shape[axis]*strides[axis]
		}
	}
	return result
}

func truncated(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the data are cut short")
	}
	return err
}
