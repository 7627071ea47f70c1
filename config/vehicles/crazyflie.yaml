# Bitcraze Crazyflie 2, with the constants of RotorPy 3.0.0.
mass: 0.03                              # kg
inertia: [1.43e-5, 1.43e-5, 2.89e-5]    # kg m^2, about the body's x, y and z
arm: 0.043                              # m, from the centre to a rotor; the arms form an X
radius: 0.066                           # m, from the centre to a propeller's tip
drag: [0, 0, 0]                         # N/(m/s)^2, of the frame along x, y and z
rotor:
  thrust: 2.3e-8                        # N/(rad/s)^2
  torque: 7.8e-10                       # N m/(rad/s)^2
  max_speed: 2500                       # rad/s
  lag: 0.072                            # s
  drag: 1.02506e-6                      # N/(rad/s)/(m/s), in the plane of the rotor
  inflow: 7.553e-7                      # N/(rad/s)/(m/s), along its axis
  lift: 0                               # N/(m/s)^2, gained in forward flight
attitude_loop:
  kp: 310                               # 1/s^2
  kd: 57                                # 1/s
