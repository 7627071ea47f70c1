name: unstable
gamma: 0.1
states:
  x: {range: [-2, 2], nodes: 201, rate: x + u}
controls:
  u: {range: [-1, 1]}
