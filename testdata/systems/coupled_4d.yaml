# Two coupled unstable oscillators that offer a solver no shortcut: they do not split, have no odd symmetry, and every
# state appears in some rate.
name: coupled_4d
gamma: 0.3
states:
  x1: {range: [-2, 2], rate: x2}
  x2: {range: [-2, 2], rate: 0.6*sin(x1) + 0.3*x3 + 0.15*x3^2 - 0.1*x2 + u1}
  x3: {range: [-2, 2], rate: x4 + 0.1*x1*x2}
  x4: {range: [-2, 2], rate: 0.4*x3 + 0.3*sin(x1) - 0.1*x1*x4 + u2}
controls:
  u1: {range: [-1.6, 2]}
  u2: {range: [-1.8, 1.5]}
