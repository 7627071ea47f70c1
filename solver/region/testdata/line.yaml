name: line
gamma: 0.3
states:
  x: {range: [-2, 2], rate: x + u}
controls:
  u: {range: [-1, 1]}
