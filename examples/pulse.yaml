# A pulse on a line: case 1 of Barucq, Duruflé and N'Diaye (2017).
# It enters on the left, crosses 500 wavelengths, reflects, and comes back.
constants:
  tau: 20/(2*sqrt(2*log(2)))

mesh:
  interval: {from: 0, to: 500, cells: 500}
  order: 16                     # the space error is near 1e-12, so the error is that of the time scheme

boundaries:                     # the right end is rigid
  left: {type: dirichlet, value: cos(2*pi*t) * exp(-((t - 100)/tau)^2/2)}

exact: >
  cos(2*pi*(t - x)) * exp(-((t - x - 100)/tau)^2/2)
  + cos(2*pi*(t - 1000 + x)) * exp(-((t - 1100 + x)/tau)^2/2)

time: {end: 1000, scheme: pade10, steps: 2326}    # the published count for an error of 1%

receivers:
  - {name: middle, at: 250}
