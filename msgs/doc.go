// Package msgs holds the Go types of the ROS package clvf_msgs, whose definitions are in this folder,
// and of the standard messages inside them. Each is a [cdr.Message].
package msgs

//go:generate go run ./internal/generate ..
