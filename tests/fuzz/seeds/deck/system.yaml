system: {mass: pulse.csv, stiffness: pulse.csv, order: 2, forcing: [{vector: pulse.csv, wavelet: 1}],
  initial: {x: pulse.csv, velocity: pulse.csv}}
time: {end: 1, dt: 0.1}
receivers: [{name: a, index: 1}]
