# Two unstable states and one control, which each alone could use but which must go the wrong way for one of them first.
name: rivals
gamma: 0.1
states:
  x1: {range: [-1, 1], rate: x1 + u}
  x2: {range: [-1, 1], rate: 2*x2 + u}
controls:
  u: {range: [-3, 3]}
