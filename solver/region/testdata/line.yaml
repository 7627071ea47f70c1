name: line
gamma: 0.3
states:
  x: {range: [-2, 2], nodes: 401, rate: x + u}
controls:
  u: {range: [-1, 1]}
