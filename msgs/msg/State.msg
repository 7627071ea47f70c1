# The state of any system.

std_msgs/Header header
float64[] values  # in the order and the units of the system file's states
