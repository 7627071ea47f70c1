package courtesy

import (
	"runtime"
	"syscall"
	"testing"
	"time"
)

func TestOnlyANiceThreadGivesWay(t *testing.T) {
	runtime.LockOSThread() // never unlocked, so that the thread ends with the test
	givesWay := func() bool {
		held := Begin()
		began := held.began
		time.Sleep(2 * turn)
		held.GiveWay()
		return held.began.After(began)
	}
	if inverse, _ := syscall.Getpriority(syscall.PRIO_PROCESS, 0); inverse >= 20 && givesWay() {
		t.Error("it gave way at normal priority")
	}
	if err := syscall.Setpriority(syscall.PRIO_PROCESS, 0, 19); err != nil {
		t.Fatal(err)
	}
	if !givesWay() {
		t.Error("it kept the core at the lowest priority")
	}
}
