# Two nonlinear subsystems that share a periodic state and its control.
name: turntable
gamma: 0.3
states:
  x: {range: [-2, 2], rate: sin(angle) + u1}
  y: {range: [-2, 2], rate: 0.5*sin(angle) + 0.1*y^2 + u2}
  angle: {range: [0, 2*pi], periodic: true, weight: 0.3, rate: turn}
controls:
  u1: {range: [-0.4, 0.4]}
  u2: {range: [-0.4, 0.4]}
  turn: {range: [-2, 2]}
