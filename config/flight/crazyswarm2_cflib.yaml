# A Crazyflie behind Crazyswarm2's cflib server. It needs `mass` and `thrust_curve`, and its name as the namespace.
/**:
  ros__parameters:
    vehicle: crazyswarm2_cflib
    input: crazyswarm2_cflib  # turn odom on at 100 Hz in crazyflies.yaml
    frame: world
