# A bowl sends 500 kHz through a skull cap, which moves and weakens its focus: see peak.png. x is the radius. Units are SI.
mesh:
  box: {from: [0, -0.002], to: [0.022, 0.056]}
  axisymmetric: true
  shapes:                                        # two spheres, 5 mm apart
    - {name: bone, circle: {centre: [0, 0.09], radius: 0.075}}
    - {name: brain, circle: {centre: [0, 0.09], radius: 0.07}}
materials:
  default: {density: 1000, speed: 1500}
  bone: {density: 1850, speed: 2800, absorption: {db: 400, frequency: 5e5, power: 1.2}}   # a fluid, with no shear
  brain: {density: 1040, speed: 1560}
pml: true
sources: {centre: [0, 0.04], radius: 0.04, angles: [-120, -60], pressure: {type: burst, frequency: 5e5, amplitude: 6e4}}
receivers: {name: axis, from: [0, 0.025], to: [0, 0.055], count: 31}
time: {end: 6.5e-5, tolerance: 1e-2}
output: {maps: [peak]}
