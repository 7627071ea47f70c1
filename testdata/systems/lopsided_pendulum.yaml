# An inverted pendulum whose motor is stronger one way, with ranges that are not centred on the upright.
name: lopsided_pendulum
gamma: 0.4
states:
  angle: {range: [-1.5, 0.9], rate: speed}
  speed: {range: [-1.6, 2.6], rate: 2*sin(angle) - 0.1*speed + torque}
controls:
  torque: {range: [-0.9, 1.7]}
