# An array of small slow discs under a beam: case 4 of Barucq, Duruflé and N'Diaye (2017).
# The paper does not give the number of discs; here there are 11 by 11.
# The published layers are thin, and the run warns of their echo.
constants:
  a: log(1e6)/1.8^2
  delay: sqrt(log(1e6)/2)

mesh:
  file: inclusions.geo
  order: 10

materials:
  matrix: {rho: 1, mu: 1}
  discs: {rho: 4, mu: 0.8}

pml: {sides: [left, right, bottom], thickness: 0.3, layers: 2, strength: 2}

boundaries:
  top: {type: neumann, value: sqrt(a/pi) * exp(-a*x^2) * sin(10*pi*t) * exp(-2*(t - delay)^2)}

time: {end: 16, tolerance: 1e-2}

receivers:
  - {name: below, from: [-2.5, -3.2], to: [2.5, -3.2], count: 101}
