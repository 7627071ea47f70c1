//go:build ros

package rcl

// #include "bridge.h"
import "C"

import (
	"fmt"
	"slices"
	"sync"
	"time"
	"unsafe"
)

// A Node is a ROS 2 node with a context of its own.
type Node struct {
	self    resource
	name    string
	args    []string
	context *C.rcl_context_t
	node    *C.rcl_node_t
	guard   *C.rcl_guard_condition_t    // wakes Wait
	waitSet *C.rcl_wait_set_t           // only Wait touches it
	inbox   *C.rcl_serialized_message_t // likewise: the bytes last taken

	lifecycle sync.Mutex // rcl makes and destroys a node's entities one at a time

	mu       sync.Mutex // never held over a C call, so that Wait is never held up
	entities []*entity  // replaced, not changed in place, so that Wait can read it unlocked
	posted   []func()
}

// An entity is a publisher, a subscription, a service or a client.
type entity struct {
	resource
	node   *Node
	name   string // in full, after remapping
	handle any    // the pointer to its rcl object
	take   func() // handles one arrival; nil for a publisher

	lastDrop time.Time
}

// NewNode joins the ROS network. It obeys the --ros-args in args, which start with the program's name as os.Args does.
func NewNode(name string, args []string) (*Node, error) {
	n := &Node{
		args:    args,
		context: allocate[C.rcl_context_t](), node: allocate[C.rcl_node_t](), guard: allocate[C.rcl_guard_condition_t](),
		waitSet: allocate[C.rcl_wait_set_t](), inbox: allocate[C.rcl_serialized_message_t](),
	}
	n.inbox.allocator = C.rcutils_get_default_allocator()
	if err := n.init(name); err != nil {
		n.free()
		return nil, fmt.Errorf("starting the node %s: %w", name, err)
	}
	n.name = C.GoString(C.rcl_node_get_fully_qualified_name(n.node))
	n.self.release = func() {
		n.closeLog()
		n.free()
	}
	return n, nil
}

func (n *Node) init(name string) error {
	var text cStrings
	defer text.free()
	for _, step := range []func() C.rcl_ret_t{
		n.initContext,
		n.configureLog,
		func() C.rcl_ret_t {
			options := C.rcl_node_get_default_options()
			return C.rcl_node_init(n.node, text.add(name), text.add(""), n.context, &options)
		},
		func() C.rcl_ret_t {
			return C.rcl_guard_condition_init(n.guard, n.context, C.rcl_guard_condition_get_default_options())
		},
		func() C.rcl_ret_t {
			return C.rcl_wait_set_init(n.waitSet, 0, 1, 0, 0, 0, 0, n.context, C.rcutils_get_default_allocator())
		},
		n.openLog,
	} {
		if err := check(step); err != nil {
			return err
		}
	}
	return nil
}

func (n *Node) initContext() C.rcl_ret_t {
	argv := newCStrings(n.args...)
	defer argv.free()
	options := C.rcl_get_zero_initialized_init_options()
	if code := C.rcl_init_options_init(&options, C.rcutils_get_default_allocator()); code != C.RCL_RET_OK {
		return code
	}
	defer C.rcl_init_options_fini(&options)
	return C.rcl_init(C.int(len(argv)), unsafe.SliceData(argv), &options, n.context)
}

// free undoes as much of init as was done: rcl's fini functions accept zeroed objects.
func (n *Node) free() {
	C.free(unsafe.Pointer(n.inbox.buffer))
	C.free(unsafe.Pointer(n.inbox))
	dispose(n.waitSet, func() C.rcl_ret_t { return C.rcl_wait_set_fini(n.waitSet) })
	dispose(n.guard, func() C.rcl_ret_t { return C.rcl_guard_condition_fini(n.guard) })
	dispose(n.node, func() C.rcl_ret_t { return C.rcl_node_fini(n.node) })
	_ = check(func() C.rcl_ret_t { return C.rcl_shutdown(n.context) })
	dispose(n.context, func() C.rcl_ret_t { return C.rcl_context_fini(n.context) })
}

// Name is the node's full name, with its namespace, after remapping.
func (n *Node) Name() string { return n.name }

// Close leaves the network, and closes all that the node made. Wait must not be running.
func (n *Node) Close() {
	n.lifecycle.Lock()
	defer n.lifecycle.Unlock()
	for _, e := range n.snapshot() {
		e.close()
	}
	n.self.close()
}

func (n *Node) snapshot() []*entity {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.entities
}

// open makes an entity's rcl object with init, and arranges for fini to destroy it.
func open[T any](e *entity, name string, init func(*T, *C.char) C.rcl_ret_t, fini func(*T) C.rcl_ret_t) (*T, error) {
	n := e.node
	var err error
	if e.name, err = n.resolve(name, isService[T]()); err != nil {
		return nil, err
	}
	var text cStrings
	defer text.free()
	n.lifecycle.Lock()
	defer n.lifecycle.Unlock()

	object := allocate[T]()
	if err := n.self.use(func() C.rcl_ret_t { return init(object, text.add(name)) }); err != nil {
		C.free(unsafe.Pointer(object))
		return nil, fmt.Errorf("%s: %w", e.name, err)
	}
	e.handle = object
	e.release = func() { dispose(object, func() C.rcl_ret_t { return fini(object) }) }
	n.mu.Lock()
	n.entities = append(slices.Clip(n.entities), e)
	n.mu.Unlock()
	n.wake()
	return object, nil
}

func isService[T any]() bool {
	switch any((*T)(nil)).(type) {
	case *C.rcl_service_t, *C.rcl_client_t:
		return true
	}
	return false
}

// remove closes an entity that Wait is not waiting on.
func (e *entity) remove() {
	n := e.node
	n.lifecycle.Lock()
	defer n.lifecycle.Unlock()
	n.mu.Lock()
	n.entities = slices.DeleteFunc(slices.Clone(n.entities), func(other *entity) bool { return other == e })
	n.mu.Unlock()
	e.close()
}
