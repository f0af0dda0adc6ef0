# An expansion chamber in a round pipe. Look at transmission_loss.png: its arches are about 343 / (2 x 0.3) Hz wide.
mesh:
  box: {from: [0, 0], to: [0.06, 0.7]}
  axisymmetric: true                                 # x is the radius
  shapes: [{name: inlet_wall, rectangle: {from: [0.02, 0], to: [0.06, 0.2]}, hole: true},
           {name: outlet_wall, rectangle: {from: [0.02, 0.5], to: [0.06, 0.7]}, hole: true}]
materials: {default: {density: 1.2, speed: 343}}
boundaries: {bottom: absorbing, top: absorbing}
sources: {from: [0, 0], to: [0.02, 0], pressure: {type: ricker, frequency: 700}}   # the incident wave, of 1 Pa
receivers: {name: outlet, from: [0, 0.65], to: [0.02, 0.65]}
time: {end: 0.05, tolerance: 1e-3}
output: {spectrum: {frequencies: {from: 60, to: 1700, count: 165}, reference: 1}}
