name: balance
gamma: 0.3
states:
  angle: {range: [-2, 2], rate: speed}
  speed: {range: [-2, 2], rate: 2*sin(angle) - 0.1*speed + torque}
controls:
  torque: {range: [-1.5, 1.5]}
