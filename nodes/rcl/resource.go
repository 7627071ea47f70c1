//go:build ros

package rcl

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"unsafe"
)

var errClosed = errors.New("it is closed")

// A failure is an rcl function's return code and explanation.
type failure struct {
	code C.rcl_ret_t
	text string
}

func (f failure) Error() string { return f.text }

// failedWith reports whether err came from an rcl function that returned the code.
func failedWith(err error, code C.rcl_ret_t) bool {
	var f failure
	return errors.As(err, &f) && f.code == code
}

var sourcePlace = regexp.MustCompile(`,? at \S+:\d+`)

// check makes an rcl call and turns its return code into an error.
func check(call func() C.rcl_ret_t) error {
	runtime.LockOSThread() // rcl keeps its error text for each thread
	defer runtime.UnlockOSThread()
	code := call()
	if code == C.RCL_RET_OK {
		return nil
	}
	if !C.rcutils_error_is_set() {
		return failure{code, fmt.Sprintf("rcl returned code %d", code)}
	}
	text := C.rcutils_get_error_string()
	C.rcutils_reset_error()
	return failure{code, strings.Join(strings.Fields(sourcePlace.ReplaceAllString(C.GoString(&text.str[0]), "")), " ")}
}

// A resource guards a C object, so that it is never freed during a call nor used afterwards.
type resource struct {
	mu      sync.RWMutex
	release func() // nil once closed
}

func (r *resource) use(call func() C.rcl_ret_t) error {
	r.mu.RLock()
	defer r.mu.RUnlock()
	if r.release == nil {
		return errClosed
	}
	return check(call)
}

func (r *resource) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.release != nil {
		r.release()
		r.release = nil
	}
}

// allocate returns zeroed C memory, for the objects that rcl keeps pointers to.
func allocate[T any]() *T {
	var zero T
	return (*T)(C.calloc(1, C.size_t(unsafe.Sizeof(zero))))
}

// dispose finishes and frees an object from allocate. Nothing can be done about a failure to finish.
func dispose[T any](object *T, finish func() C.rcl_ret_t) {
	_ = check(finish)
	C.free(unsafe.Pointer(object))
}

// cStrings are C copies of Go strings, freed together.
type cStrings []*C.char

func newCStrings(texts ...string) (s cStrings) {
	for _, text := range texts {
		s.add(text)
	}
	return s
}

func (s *cStrings) add(text string) *C.char {
	*s = append(*s, C.CString(text))
	return (*s)[len(*s)-1]
}

func (s *cStrings) free() {
	for _, text := range *s {
		C.free(unsafe.Pointer(text))
	}
}
