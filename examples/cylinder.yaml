# A plane pulse meets a rigid cylinder of radius 1. One run gives the scattered field at four frequencies,
# its far-field patterns and the cross-sections.
mesh: {file: hole.geo, order: 10}
boundaries: {surface: rigid}      # or soft
pml: true

incident: {angle: 30, wavelet: {type: ricker, frequency: 1}}

time: {end: 40, until_decayed: 1e-10}

receivers:
  - {name: front, at: [-1.732, -1]}
  - {name: shadow, at: [1.732, 1]}

output:
  field: scattered
  frequencies: [0.25, 0.5, 1, 2]
  far_field: true
