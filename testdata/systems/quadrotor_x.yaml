# The X subsystem of quadrotor_10d on its own.
name: quadrotor_x
gamma: 0.1
states:
  x1: {range: [-2, 2], rate: x2}
  x2: {range: [-2, 2], rate: 9.81*tan(x3)}
  x3: {range: [-0.5, 0.5], rate: -8*x3 + x4}
  x4: {range: [-2.5, 2.5], rate: -10*x3 + 10*u1}
controls:
  u1: {range: [-pi/4, pi/4]}
