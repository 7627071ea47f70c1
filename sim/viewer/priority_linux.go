package viewer

import "golang.org/x/sys/unix"

// giveWay lowers the calling thread's priority, and so that of the threads that
// a software renderer starts from it. On a busy machine the picture then slows, not the control.
func giveWay() {
	const lower = 5
	thread := unix.Gettid()
	if inverse, err := unix.Getpriority(unix.PRIO_PROCESS, thread); err == nil { // the kernel gives 20 - nice
		_ = unix.Setpriority(unix.PRIO_PROCESS, thread, 20-inverse+lower) // a refusal costs only this courtesy
	}
}
