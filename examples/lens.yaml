# A slow disc focuses a plane pulse. The maps show the focus, and field.gif the passage of the pulse.
mesh: {file: cylinder.geo, order: 10}
materials:
  fluid: {density: 1, speed: 1}
  cylinder: {density: 1.2, speed: 0.7}
pml: true

incident: {direction: [1, 0], wavelet: {type: ricker, frequency: 1}}

time: {end: 12, tolerance: 1e-3}

output:
  maps: [peak, rms]
  animation: true
