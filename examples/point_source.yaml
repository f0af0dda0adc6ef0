# A point source in open water, in SI units. The pressure at a distance r has the spectrum
#     u(omega) = w(omega) omega density H0(omega r / speed) / 4,
# with w that of the wavelet, the rate of injected volume, and H0 the outgoing Hankel function. Look at traces.png.
mesh:
  box: {from: [-600, -600], to: [600, 600]}     # without cells, the tolerance sizes them
  order: 12

materials:
  default: {density: 1000, speed: 1500}

pml: true                                       # on all sides, and sized from the tolerance too

sources:
  - at: [-113.7, 41.3]
    wavelet: {type: ricker, frequency: 10, delay: 0.18}

receivers:
  - {name: near, at: [102.4, -57.9]}
  - {name: far, at: [468.1, 333.3], velocity: true}

time: {end: 0.8, tolerance: 1e-6}
