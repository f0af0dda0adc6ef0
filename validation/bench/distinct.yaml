# Elements of order 10 that share nothing, and a field that fills them from the first step, so that no work is skipped.
# The step is half the shortest period.
constants: {n: 60}
mesh:
  box: {from: [0, 0], to: [n, n], cells: n}
  order: 10
materials:
  default: {rho: 1 + 0.1*sin(0.37*x + 0.11*y) + 0.001*y, mu: 1}
boundaries:
  default: absorbing
initial:
  u: cos(5*x)*cos(3.8*y)
receivers:
  - {name: a, at: [0.31*n, 0.43*n]}
  - {name: b, at: [0.02*n, 0.97*n]}
time: {end: 15, scheme: pade10, steps: 30}
output: {pictures: false, checkpoint: false}
