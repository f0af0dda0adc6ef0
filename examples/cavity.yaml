# A resonant cavity hit by a plane wave: case 2 of Barucq, Duruflé and N'Diaye (2017).
# A ring of fluid surrounds a rigid shell, and a narrow slit leads through the shell to a disc inside.
constants:
  delay: sqrt(log(1e6)/4)

mesh:
  file: cavity.geo
  order: 10
  refine:                       # the field is singular at the slit's four corners
    - {at: corners, levels: 5, ratio: 4}

materials:                      # rho is not the density: it is 1/(density speed^2), and mu is 1/density
  inner: {rho: 0.8, mu: 1.2}
  outer: {rho: 1, mu: 1}

boundaries:                     # the other walls are rigid
  open: {type: absorbing}

incident:
  direction: [1, 0]
  origin: [-1.5, 0]
  wavelet: sin(16*pi*t) * exp(-4*(t - delay)^2)

time: {end: 10, tolerance: 1e-3}

receivers:
  - {name: front, at: [-1.25, 0]}
  - {name: inside, at: [0, 0]}
  - {name: behind, at: [1.25, 0]}
