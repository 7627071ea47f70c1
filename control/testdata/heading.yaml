name: heading
gamma: 0.1
states:
  angle: {range: [-pi, pi], periodic: true, equilibrium: 2.5, rate: u}
controls:
  u: {range: [-1, 1]}
