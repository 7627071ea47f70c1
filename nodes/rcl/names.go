//go:build ros

package rcl

// #include "bridge.h"
import "C"

import (
	"fmt"
	"slices"
	"unsafe"

	"clvf/msgs/cdr"
)

// Resolve returns a topic's or an action's full name, after remapping.
func (n *Node) Resolve(name string) (string, error) { return n.resolve(name, false) }

func (n *Node) resolve(name string, service bool) (string, error) {
	var text cStrings
	defer text.free()
	var resolved *C.char
	if err := n.self.use(func() C.rcl_ret_t {
		return C.rcl_node_resolve_name(n.node, text.add(name), C.rcutils_get_default_allocator(), C.bool(service), false, &resolved)
	}); err != nil {
		return "", fmt.Errorf("%q is not a valid name: %w", name, err)
	}
	defer C.free(unsafe.Pointer(resolved))
	return C.GoString(resolved), nil
}

// Services lists the full names of the known services whose requests have the type of the example.
// DDS does not say whether a name is known from a server or only from a client.
func (n *Node) Services(example cdr.Message) ([]string, error) {
	allocator := C.rcutils_get_default_allocator()
	found := C.rmw_get_zero_initialized_names_and_types()
	if err := n.self.use(func() C.rcl_ret_t { return C.rcl_get_service_names_and_types(n.node, &allocator, &found) }); err != nil {
		return nil, err
	}
	defer C.rcl_names_and_types_fini(&found)
	var names []string
	types := unsafe.Slice(found.types, found.names.size)
	for i, name := range goStrings(found.names.data, found.names.size) {
		if slices.Contains(goStrings(types[i].data, types[i].size), serviceTypeName(example)) {
			names = append(names, name)
		}
	}
	return names, nil
}

func goStrings(first **C.char, count C.size_t) []string {
	texts := make([]string, count)
	for i, text := range unsafe.Slice(first, count) {
		texts[i] = C.GoString(text)
	}
	return texts
}
