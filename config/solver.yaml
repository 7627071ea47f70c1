# The solver node's limits. Anyone on the ROS network can send it a goal, so fit them to the machine.
/**:
  ros__parameters:
    max_memory: 4000  # MB for one solve
    max_time: 3600.0  # s for one solve
    max_queue: 16     # goals that wait
    cache_size: 4000  # MB on the disk
