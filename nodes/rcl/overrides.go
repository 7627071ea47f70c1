//go:build ros

package rcl

// #include "bridge.h"
import "C"

import (
	"regexp"
	"slices"
	"strings"
	"unsafe"
)

// Overrides returns the parameter values that the command line and its files give this node; the last one given wins.
// Each is a bool, an int64, a float64, a string or a slice of one of those; an empty list is a []string.
func (n *Node) Overrides() (map[string]any, error) {
	overrides := map[string]any{}
	if err := n.self.use(func() C.rcl_ret_t { return n.collect(overrides, &n.context.global_arguments) }); err != nil {
		return nil, err
	}
	// rcl has merged all sources by their headings, which loses their order, so each is read again by itself.
	for i := 1; i < len(n.args); i++ {
		if flag := n.args[i-1]; flag == "-p" || flag == "--param" || flag == "--params-file" {
			_ = check(func() C.rcl_ret_t { return n.collectOne(overrides, flag, n.args[i]) }) // a pipe can be read only once
		}
	}
	return overrides, nil
}

func (n *Node) collectOne(overrides map[string]any, flag, value string) C.rcl_ret_t {
	argv := newCStrings("--ros-args", flag, value)
	defer argv.free()
	arguments := C.rcl_get_zero_initialized_arguments()
	if code := C.rcl_parse_arguments(C.int(len(argv)), &argv[0], C.rcutils_get_default_allocator(), &arguments); code != C.RCL_RET_OK {
		return code
	}
	defer C.rcl_arguments_fini(&arguments)
	return n.collect(overrides, &arguments)
}

func (n *Node) collect(overrides map[string]any, arguments *C.rcl_arguments_t) C.rcl_ret_t {
	var all *C.rcl_params_t
	if code := C.rcl_arguments_get_param_overrides(arguments, &all); all == nil {
		return code
	}
	defer C.rcl_yaml_node_struct_fini(all)
	sections := unsafe.Slice(all.params, all.num_nodes)
	for i, pattern := range goStrings(all.node_names, all.num_nodes) {
		if !matches(pattern, n.name) {
			continue
		}
		values := unsafe.Slice(sections[i].parameter_values, sections[i].num_params)
		for j, name := range goStrings(sections[i].parameter_names, sections[i].num_params) {
			overrides[name] = goValue(&values[j])
		}
	}
	return C.RCL_RET_OK
}

// matches reports whether a parameter file's heading means the node: /* is one level of a name, and /** any number.
func matches(pattern, node string) bool {
	expression := regexp.QuoteMeta("/" + strings.TrimPrefix(pattern, "/"))
	expression = strings.NewReplacer(`/\*\*`, `(/\w+)*`, `/\*`, `/\w+`).Replace(expression)
	matched, _ := regexp.MatchString("^"+expression+"$", node)
	return matched
}

func goValue(v *C.rcl_variant_t) any {
	switch {
	case v.bool_value != nil:
		return bool(*v.bool_value)
	case v.integer_value != nil:
		return int64(*v.integer_value)
	case v.double_value != nil:
		return float64(*v.double_value)
	case v.string_value != nil:
		return C.GoString(v.string_value)
	case v.bool_array_value != nil:
		return slices.Clone(unsafe.Slice((*bool)(v.bool_array_value.values), v.bool_array_value.size))
	case v.integer_array_value != nil:
		return slices.Clone(unsafe.Slice((*int64)(v.integer_array_value.values), v.integer_array_value.size))
	case v.double_array_value != nil:
		return slices.Clone(unsafe.Slice((*float64)(v.double_array_value.values), v.double_array_value.size))
	case v.string_array_value != nil:
		return goStrings(v.string_array_value.data, v.string_array_value.size)
	}
	return []string{}
}
