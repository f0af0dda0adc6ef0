# A focused 500 kHz transducer sends a continuous wave through a plate of bone. One solve gives the steady field.
# Look at frequencies/0000_modulus.png, in pascals; spectrum.csv has the level and the phase along the beam.
mesh:
  box: {from: [-0.02, -0.004], to: [0.02, 0.056]}
  shapes: [{name: bone, ellipse: {centre: [0.001, 0.02], radii: [0.017, 0.003], angle: 10}}]
materials: {default: {density: 1000, speed: 1500}, bone: {density: 1850, speed: 2800, q: 20}}
pml: true
sources: [{centre: [0, 0.035], radius: 0.035, angles: [-115, -65], pressure: {type: tone, amplitude: 1e5}}]
receivers: [{name: beam, from: [0, 0.026], to: [0, 0.054], count: 57}]
time: {steady: 5e5}
tolerance: 1e-3
