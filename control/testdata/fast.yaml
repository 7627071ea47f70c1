name: fast
gamma: 3
states:
  x1: {range: [-2, 2], rate: 10*x2}
  x2: {range: [-2, 2], rate: 10*(sin(x1) + u)}
controls:
  u: {range: [-1, 1]}
