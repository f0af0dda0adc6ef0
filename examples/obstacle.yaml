# A sonar pulse meets a rigid float and a drop of oil in open water. Units are SI.
mesh:
  box: {from: [-1, -0.7], to: [1, 0.7]}
  shapes:                           # a later one covers an earlier one
    - {name: oil, ellipse: {centre: [0.3, -0.2], radii: [0.35, 0.2], angle: 30}}
    - {name: float, circle: {centre: [-0.2, 0.25], radius: 0.15}, hole: true}
materials: {default: {density: 1000, speed: 1500}, oil: {density: 870, speed: 1250}}
boundaries: {float: rigid}          # or soft, for a bubble
pml: true
incident: {angle: 0, wavelet: {type: ricker, frequency: 4000}}
receivers: [{name: echo, at: [-0.9, 0]}, {name: shadow, at: [0.9, 0.25]}]
time: {end: 1.9e-3, tolerance: 1e-3}
