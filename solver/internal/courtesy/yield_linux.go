package courtesy

import "syscall"

func isNice() bool {
	inverse, err := syscall.Getpriority(syscall.PRIO_PROCESS, 0) // the kernel gives 20 - nice
	return err == nil && inverse < 20
}

func yield() { _, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0) } // it cannot fail
