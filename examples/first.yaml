# A pulse in open water, heard by a line of hydrophones. Units are SI.
mesh:
  box: {from: [0, 0], to: [2000, 1200]}
materials:
  default: {density: 1000, speed: 1500 + 0.4*y}
pml: {sides: [left, right, bottom]}
boundaries: {top: soft}
sources: [{at: [500, 800], wavelet: {type: ricker, frequency: 8}}]
receivers: [{name: line, from: [100, 300], to: [1900, 300], count: 60}]
time: {end: 0.9, tolerance: 1e-3}
