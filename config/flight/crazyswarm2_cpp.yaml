# A Crazyflie behind Crazyswarm2's cpp server. It needs `mass` and `thrust_curve`, and its name as the namespace.
/**:
  ros__parameters:
    vehicle: crazyswarm2_cpp
    input: crazyswarm2_cpp  # turn odom on at 100 Hz in crazyflies.yaml
    frame: world
