# Three subsystems, of which the first two share a and the last two share b.
# p1 - p2 + p3 moves by at most 0.6 a second, so at (c, -c, c, 0, 0) they agree only up to c = 2/3.
name: three_parts
gamma: 0.3
states:
  p1: {range: [-2, 2], rate: v + u1}
  p2: {range: [-2, 2], rate: v + w + u2}
  p3: {range: [-2, 2], rate: w + u3}
  v: {range: [-2, 2], rate: a}
  w: {range: [-2, 2], rate: b}
controls:
  u1: {range: [-0.2, 0.2]}
  u2: {range: [-0.2, 0.2]}
  u3: {range: [-0.2, 0.2]}
  a: {range: [-1, 1]}
  b: {range: [-1, 1]}
subsystems: [[p1, v], [p2, v, w], [p3, w]]
