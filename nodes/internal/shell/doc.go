// Package shell makes a program a well-behaved ROS 2 node: arguments, parameters with their services and events,
// simulated time, timers, signals and an orderly end.
//
// Every callback runs on one goroutine, the loop, so a node's state needs no lock. Slow work goes in [Node.Go],
// and comes back through Post.
package shell
