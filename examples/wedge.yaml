# A pulse from a point travels up a seabed that rises all around it, and leaks into it. x is the range. Units are SI.
# Look at traces.png.
mesh:
  box: {from: [0, -300], to: [1500, 0]}
  axisymmetric: true                            # without this the source is a line, and its sound spreads less
  shapes:
    - {name: seabed, below: -200 + 0.12*x}      # or {file: bathymetry.csv}, with the columns x and y
materials: {default: {density: 1000, speed: 1500}, seabed: {density: 1500, speed: 1700}}
boundaries: {top: soft}
pml: {sides: [right, bottom]}
sources: [{at: [0, -100], wavelet: {type: ricker, frequency: 15}}]
receivers: [{name: line, from: [200, -15], to: [1400, -15], count: 61}]
time: {end: 1.2, tolerance: 1e-3}
