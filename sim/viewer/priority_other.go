//go:build !linux

package viewer

// giveWay does nothing where a thread has no priority of its own.
func giveWay() {}
