# PX4 behind MAVROS. It needs `hover_thrust`.
/**:
  ros__parameters:
    vehicle: mavros_px4
    input: odometry
    input_topic: mavros/local_position/odom  # in the frame in which the autopilot reads attitudes
    twist_frame: body
