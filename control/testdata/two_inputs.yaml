name: two_inputs
gamma: 0.3
states:
  x1: {range: [-2, 2], rate: x2*x3 + 0.5*x1 + u1}
  x2: {range: [-2, 2], rate: x3 - 0.5*x1*x3}
  x3: {range: [-2, 2], rate: 0.3*x1*x2 + u2 + 0.3*u1}
controls:
  u1: {range: [-1, 1]}
  u2: {range: [-1, 2]}
