# The Van der Pol oscillator: unstable at the origin, inside a limit cycle that the control can only partly cancel.
name: van_der_pol
gamma: 0.3
states:
  x1: {range: [-3, 3], rate: x2}
  x2: {range: [-4, 4], rate: (1 - x1^2)*x2 - x1 + u}
controls:
  u: {range: [-1.5, 1.5]}
