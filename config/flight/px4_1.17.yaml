# PX4 1.17 over its own ROS 2 bridge, with the px4_msgs of that release. It needs `hover_thrust`.
/**:
  ros__parameters:
    vehicle: px4_1.17
    input: px4
