# Like weak_3d, but faster, off centre and weighted, so that the ridge where its subsystems conflict meets no nodes.
# With e = x1 - 1, 0.7 e - x2 moves by at most 1.7 a second. At e = a, x2 = -a/2 that is enough up to a = 1.7/(1.2 gamma).
name: skewed
gamma: 3
states:
  x1: {range: [-0.7, 3.2], equilibrium: 1, rate: 10*x3 + u1}
  x2: {range: [-1.1, 0.8], weight: 2, rate: 7*x3 + u2 - 2}
  x3: {range: [-1.5, 2], rate: u3}
controls:
  u1: {range: [-1, 1]}
  u2: {range: [1, 3], equilibrium: 2}
  u3: {range: [-5, 7]}
