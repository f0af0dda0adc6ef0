# A clap in the section of a room with a table in it. Each surface has its absorption coefficients by octave, from 125 Hz up.
mesh:
  box: {from: [0, 0], to: [6, 2.8]}
  shapes: [{name: table, rectangle: {from: [2.5, 0.7], to: [4, 0.76]}, hole: true}]
materials: {default: {density: 1.2, speed: 343}}
boundaries:
  default: {absorption: 0.08}                                # plaster
  bottom: {absorption: [0.05, 0.1, 0.2, 0.35, 0.5, 0.6]}     # carpet
  top: {absorption: [0.3, 0.45, 0.65, 0.8, 0.85, 0.8]}       # ceiling tiles
sources: [{at: [1, 1.5], wavelet: {type: ricker, frequency: 300}}]
receivers: [{name: ear, at: [5, 1.2]}]
time: {end: 0.25, tolerance: 1e-2}
