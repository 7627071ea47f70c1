name: speed_limit
gamma: 0.1
states:
  x1: {range: [-2, 2], rate: x2}
  x2: {range: [-2, 2], limits: [-0.4, 0.4], rate: u}
controls:
  u: {range: [-1, 1]}
