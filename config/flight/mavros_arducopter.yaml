# ArduCopter, with bit 3 of GUID_OPTIONS set, behind MAVROS. It needs `hover_thrust`.
/**:
  ros__parameters:
    vehicle: mavros_arducopter
    input: odometry
    input_topic: mavros/local_position/odom  # in the frame in which the autopilot reads attitudes
    twist_frame: body
