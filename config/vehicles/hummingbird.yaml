# AscTec Hummingbird, with the constants of RotorPy 3.0.0.
mass: 0.5                               # kg
inertia: [3.65e-3, 3.68e-3, 7.03e-3]    # kg m^2, about the body's x, y and z
arm: 0.17                               # m, from the centre to a rotor; the arms form an X
radius: 0.27                            # m, from the centre to a propeller's tip
drag: [0.005, 0.005, 0.01]              # N/(m/s)^2, of the frame along x, y and z
rotor:
  thrust: 5.57e-6                       # N/(rad/s)^2
  torque: 1.36e-7                       # N m/(rad/s)^2
  max_speed: 1500                       # rad/s
  lag: 0.005                            # s
  drag: 1.19e-4                         # N/(rad/s)/(m/s), in the plane of the rotor
  inflow: 2.32e-4                       # N/(rad/s)/(m/s), along its axis
  lift: 3.39e-3                         # N/(m/s)^2, gained in forward flight
attitude_loop:
  kp: 544                               # 1/s^2
  kd: 46.64                             # 1/s
