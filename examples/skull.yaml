# A bowl sends 500 kHz through a skull cap, which moves and weakens its focus: see peak.png. x is the radius. Units are SI.
mesh:                                            # the cap lies between two spheres; its bone is a fluid, with no shear
  box: {from: [0, -0.002], to: [0.022, 0.056]}
  axisymmetric: true
  shapes: [{name: bone, circle: {centre: [0, 0.09], radius: 0.075}}, {name: default, circle: {centre: [0, 0.09], radius: 0.07}}]
materials: {default: {density: 1000, speed: 1500}, bone: {density: 1850, speed: 2800, absorption: {db: 400, frequency: 5e5, power: 1.2}}}
pml: true
sources: {centre: [0, 0.04], radius: 0.04, angles: [-120, -60], pressure: {type: burst, frequency: 5e5, amplitude: 6e4}}
receivers: {name: axis, from: [0, 0.025], to: [0, 0.055], count: 31}
time: {end: 6.5e-5, tolerance: 1e-2}
output: {maps: [peak]}
