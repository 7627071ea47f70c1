// Package rcl is a thin binding to librcl, the C library under every ROS 2 client. It needs the build tag ros.
//
// Messages cross it as CDR bytes, and a type's support library is loaded by name when the type is first used,
// so no message package is needed at build time.
//
// One goroutine calls [Node.Wait] in a loop, and every callback runs there. All else is safe from any goroutine.
package rcl
