name: pushed
gamma: 0.1
states:
  x: {range: [-2, 2], rate: u + d}
controls:
  u: {range: [-1, 2]}
disturbances:
  d: {range: [-0.5, 0.25]}
