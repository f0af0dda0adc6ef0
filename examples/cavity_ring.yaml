# The cavity of cavity.yaml, rung from inside: case 3 of Barucq, Duruflé and N'Diaye (2017).
mesh:
  file: cavity.geo
  order: 10
  refine:
    - {at: corners, levels: 5, ratio: 4}

materials:
  inner: {rho: 0.8, mu: 1.2}
  outer: {rho: 1, mu: 1}

boundaries:
  open: {type: absorbing}

initial:
  u: exp(-7*(x^2 + y^2)/0.15^2)

time: {end: 10, tolerance: 1e-3}

receivers:
  - {name: inside, at: [0.25, 0]}
  - {name: mouth, at: [-1.05, 0]}

output:
  snapshots: {every: 2.5}       # open field.pvd in ParaView
