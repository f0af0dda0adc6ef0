# The pulse of pulse.yaml with the complex drive exp(-2 pi i t), as Barucq, Duruflé and N'Diaye (2017)
# have it. The equations are real, so its two parts are two shots on one factorization:
#     u = shots/real + i shots/imaginary
constants:
  tau: 20/(2*sqrt(2*log(2)))

mesh:
  interval: {from: 0, to: 500, cells: 500}
  order: 16

boundaries: {left: dirichlet}   # each shot gives the value; the right end is rigid

shots:
  - name: real
    boundaries: {left: cos(2*pi*t) * exp(-((t - 100)/tau)^2/2)}
    exact: >
      cos(2*pi*(t - x)) * exp(-((t - x - 100)/tau)^2/2)
      + cos(2*pi*(t - 1000 + x)) * exp(-((t - 1100 + x)/tau)^2/2)
  - name: imaginary
    boundaries: {left: -sin(2*pi*t) * exp(-((t - 100)/tau)^2/2)}
    exact: >
      -sin(2*pi*(t - x)) * exp(-((t - x - 100)/tau)^2/2)
      - sin(2*pi*(t - 1000 + x)) * exp(-((t - 1100 + x)/tau)^2/2)

time: {end: 1000, scheme: pade10, steps: 2326}    # the published count for an error of 1%

receivers:
  - {name: middle, at: 250}
