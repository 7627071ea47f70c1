// Package foreign holds the wire layouts of other people's ROS packages, one file a package,
// and the Go packages that `go generate ./msgs` makes of them.
//
// A layout file has the syntax of .msg files, with each definition under a heading such as "msg Odometry" or
// "srv Trigger". A third word in the heading is the Go name, for a type whose layout differs between releases.
package foreign
