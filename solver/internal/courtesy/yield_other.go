//go:build !linux

package courtesy

func isNice() bool { return false }

func yield() {}
