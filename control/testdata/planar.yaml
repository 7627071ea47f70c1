name: planar
gamma: 0.3
states:
  x: {range: [-2, 2], nodes: 9, rate: vx}
  z: {range: [-2, 2], nodes: 9, rate: vz}
  tilt: {range: [-0.6, 0.6], nodes: 9, rate: spin}
  vx: {range: [-2, 2], nodes: 9, rate: -(left + right)*sin(tilt)}
  vz: {range: [-2, 2], nodes: 9, rate: (left + right)*cos(tilt) - 9.81}
  spin: {range: [-3, 3], nodes: 9, rate: 4*(right - left)}
controls:
  left: {range: [2, 8], equilibrium: 4.905}
  right: {range: [2, 8], equilibrium: 4.905}
