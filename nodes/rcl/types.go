//go:build ros

package rcl

// #cgo LDFLAGS: -ldl
// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"unsafe"

	"clvf/msgs/cdr"
)

// ErrMissingPackage is in the error for a type whose ROS package is not installed.
var ErrMissingPackage = errors.New("is not installed, or its workspace is not sourced")

// symbol finds something that rosidl generated for a type such as "std_srvs/srv/Trigger".
// The format makes the symbol's name from the type's C name.
func symbol(typeName, library, format string) (unsafe.Pointer, error) {
	var text cStrings
	defer text.free()
	runtime.LockOSThread() // dlerror is kept for each thread
	defer runtime.UnlockOSThread()

	pkg, _, _ := strings.Cut(typeName, "/")
	file := fmt.Sprintf("lib%s__%s.so", pkg, library)
	handle := C.dlopen(text.add(file), C.RTLD_LAZY) // never closed: DDS keeps pointers into it
	if handle == nil {
		if reason := C.GoString(C.dlerror()); !strings.HasPrefix(reason, file) {
			return nil, fmt.Errorf("loading the ROS package %s: %s", pkg, reason)
		}
		return nil, fmt.Errorf("the ROS package %s %w", pkg, ErrMissingPackage)
	}
	address := C.dlsym(handle, text.add(fmt.Sprintf(format, strings.ReplaceAll(typeName, "/", "__"))))
	if address == nil {
		return nil, fmt.Errorf("the installed %s has no type %s; install another release of it", pkg, typeName)
	}
	return address, nil
}

// typeSupport returns the handle by which rcl knows a type of the kind "message" or "service".
func typeSupport(kind, typeName string) (unsafe.Pointer, error) {
	getter, err := symbol(typeName, "rosidl_typesupport_c", "rosidl_typesupport_c__get_"+kind+"_type_support_handle__%s")
	if err != nil {
		return nil, err
	}
	return C.call_getter(getter), nil
}

// A structType makes a message's C struct. Services have no interface for bytes, so they go through one.
type structType struct{ support, create, destroy unsafe.Pointer }

func loadStructType(typeName string) (t structType, err error) {
	if t.support, err = typeSupport("message", typeName); err != nil {
		return t, err
	}
	if t.create, err = symbol(typeName, "rosidl_generator_c", "%s__create"); err != nil {
		return t, err
	}
	t.destroy, err = symbol(typeName, "rosidl_generator_c", "%s__destroy")
	return t, err
}

// send hands m to an rcl function as a C struct.
func (t structType) send(m cdr.Message, send func(message unsafe.Pointer) C.rcl_ret_t) C.rcl_ret_t {
	message := C.call_getter(t.create)
	defer C.call_destroy(t.destroy, message)
	return withBytes(m, func(data *C.uint8_t, size C.size_t) C.rcl_ret_t {
		if code := C.deserialize_bytes(data, size, t.support, message); code != C.RCL_RET_OK {
			return code
		}
		return send(message)
	})
}

// take has an rcl function fill a C struct, and writes that to dst as bytes.
func (t structType) take(dst *C.rcl_serialized_message_t, take func(message unsafe.Pointer) C.rcl_ret_t) C.rcl_ret_t {
	message := C.call_getter(t.create)
	defer C.call_destroy(t.destroy, message)
	if code := take(message); code != C.RCL_RET_OK {
		return code
	}
	return C.rmw_serialize(message, (*C.rosidl_message_type_support_t)(t.support), dst)
}

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// withBytes lends the encoding of m to a C call.
func withBytes(m cdr.Message, call func(data *C.uint8_t, size C.size_t) C.rcl_ret_t) C.rcl_ret_t {
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	*buffer = cdr.Append((*buffer)[:0], m)
	return call((*C.uint8_t)(&(*buffer)[0]), C.size_t(len(*buffer)))
}

// A serviceType is what a service and its clients need to know of their type.
type serviceType struct {
	support           *C.rosidl_service_type_support_t
	request, response structType
}

func loadServiceType(request cdr.Message) (t serviceType, err error) {
	name := serviceTypeName(request)
	support, err := typeSupport("service", name)
	if err != nil {
		return t, err
	}
	t.support = (*C.rosidl_service_type_support_t)(support)
	if t.request, err = loadStructType(name + "_Request"); err != nil {
		return t, err
	}
	t.response, err = loadStructType(name + "_Response")
	return t, err
}

func serviceTypeName(request cdr.Message) string {
	return strings.TrimSuffix(request.TypeName(), "_Request")
}
