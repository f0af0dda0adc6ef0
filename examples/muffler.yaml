# An expansion chamber in a flat duct. Look at transmission_loss.png: its arches are about 343 / (2 x 0.3) Hz wide.
mesh:
  box: {from: [0, 0], to: [0.7, 0.06]}               # half of it; the bottom is the plane of symmetry
  shapes:
    - {name: inlet_wall, rectangle: {from: [0, 0.02], to: [0.2, 0.06]}, hole: true}
    - {name: outlet_wall, rectangle: {from: [0.5, 0.02], to: [0.7, 0.06]}, hole: true}
materials: {default: {density: 1.2, speed: 343}}
boundaries: {left: absorbing, right: absorbing}
sources: {from: [0, 0], to: [0, 0.02], pressure: {type: ricker, frequency: 700}}   # the incident wave, of 1 Pa
receivers: {name: outlet, from: [0.65, 0], to: [0.65, 0.02]}
time: {end: 0.03}
tolerance: 1e-3
output: {spectrum: {frequencies: {from: 60, to: 1700, count: 165}, reference: 1}}
