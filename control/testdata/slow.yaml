name: slow
gamma: 0.02
states:
  x1: {range: [-200, 200], rate: x2/20}
  x2: {range: [-200, 200], rate: (-x1 + (1 - (x1/100)^2)*x2)/20 + 1000*u}
controls:
  u: {range: [-0.005, 0.005]}
