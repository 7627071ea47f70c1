// Package action speaks the ROS 2 action protocol for clvf_msgs/Solve. An action is three services and two topics,
// so this is plain Go over package rcl.
package action
