# A system of your own, M x'' + K x = F(t), from a finite element code's Matrix Market files: a cantilever beam, tapped
# at its tip. `compare` and `converge` take this deck like any other.
system:
  order: 2
  mass: library/beam_mass.mtx
  stiffness: library/beam_stiffness.mtx
  forcing:
    - {vector: beam_tip.mtx, wavelet: {type: ricker, frequency: 2}}

receivers:
  - {name: tip, index: 7}

time: {end: 6, tolerance: 1e-5}
