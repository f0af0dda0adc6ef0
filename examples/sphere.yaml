# A sonar pulse meets a rigid sphere in open water. x is the radius and y the axis. Units are SI.
mesh:
  box: {from: [0, -0.6], to: [0.6, 0.6]}
  axisymmetric: true
  shapes: {name: ball, circle: {centre: [0, 0], radius: 0.2}, hole: true}   # without `hole`, give it a material
materials: {default: {density: 1000, speed: 1500}}
pml: true
incident: {direction: [0, 1], wavelet: {type: ricker, frequency: 4000}}
receivers: [{name: echo, at: [0, -0.5]}, {name: shadow, at: [0, 0.5]}]
time: {end: 3e-3, tolerance: 1e-4}
output: {field: scattered, frequencies: [2000, 4000, 8000], far_field: true}   # at 270 degrees, 20 log10 |F| is the target strength
