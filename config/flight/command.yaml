# Any vehicle or simulator that takes clvf_msgs/AttitudeThrust on `command` and gives nav_msgs/Odometry on `odom`.
/**:
  ros__parameters:
    vehicle: command
    input: odometry
    twist_frame: body
