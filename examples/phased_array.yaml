# A 1 MHz array of 32 elements in water, focused off its axis. Look at peak.png, which is in pascals.
mesh: {box: {from: [-0.016, -0.002], to: [0.016, 0.034]}}
materials: {default: {density: 1000, speed: 1500}}
pml: true
sources:
  - {from: [-0.011, 0], to: [0.011, 0], count: 32, width: 6e-4,     # the first and last elements' middles
     focus: [0.005, 0.018], apodization: hamming,
     pressure: {type: burst, frequency: 1e6, cycles: 2, amplitude: 1e5}}
receivers:
  - {name: focus, at: [0.005, 0.018]}
  - {name: probe, from: [0.003, 0.018], to: [0.007, 0.018]}         # a 4 mm hydrophone reads the mean, which is less
time: {end: 3.6e-5}
tolerance: 1e-2
output: {maps: [peak]}
