# Off-centre ranges and bounds, weights, and an equilibrium away from zero.
name: lopsided
gamma: 0.4
states:
  height: {range: [0, 6], equilibrium: 2, weight: 2, rate: climb}
  climb: {range: [-3, 4], weight: 0.5, rate: thrust/2 - 9.81 - 0.1*climb*abs(climb)}
controls:
  thrust: {range: [16, 30], equilibrium: 19.62}
