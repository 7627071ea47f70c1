# The set-point for a quadrotor's own attitude loop.

std_msgs/Header header
geometry_msgs/Quaternion orientation  # the body (x forward, y left, z up) in the world (z up)
float64 thrust                        # along the body's z axis, per unit of mass, in m/s^2: 9.81 hovers
