# Photoacoustics: a flash of light leaves a pressure in the blood vessels, and a ring of detectors hears it. Units are SI.
# Look at traces.png.
mesh:
  box: {from: [-0.006, -0.006], to: [0.006, 0.006]}
materials:
  default: {density: 1050, speed: 1540, absorption: {db: 50, frequency: 1e6, power: 1.1}}   # 0.5 dB/cm at 1 MHz
pml: true
initial:                                     # white is 10 kPa; photoacoustic_model.py draws the picture
  u: {file: photoacoustic.png, from: [-0.004, -0.004], to: [0.004, 0.004], scale: 1e4/255}
receivers: [{name: ring, centre: [0, 0], radius: 0.0055, count: 64}]
time: {end: 6.5e-6, tolerance: 1e-2}
