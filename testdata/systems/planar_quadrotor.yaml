# A quadrotor in a vertical plane. Thrust and tilt act on both axes, so it does not split.
name: planar_quadrotor
gamma: 0.1
parameters: {g: 9.81}
states:
  x: {range: [-2, 2], unit: m, rate: vx}
  vx: {range: [-2, 2], unit: m/s, rate: thrust*sin(tilt)}
  z: {range: [-2, 2], unit: m, rate: vz}
  vz: {range: [-2, 2], unit: m/s, rate: thrust*cos(tilt) - g}
  tilt: {range: [-0.6, 0.6], unit: rad, rate: spin}
  spin: {range: [-2, 2], unit: rad/s, rate: torque}
controls:
  thrust: {range: [0.5*g, 1.5*g], equilibrium: g, unit: m/s^2}
  torque: {range: [-8, 8], unit: rad/s^2}
subsystems: [[x, vx, z, vz, tilt, spin]]
