# A source in the air over a calm sea, in SI units. The surface reflects 99.9% of the energy, yet the
# pressure just under it is twice the incident one. Beyond 13 degrees the wave in the water is evanescent.
mesh:
  box: {from: [-4, -2], to: [4, 4], cells: [12, 9]}    # the surface y = 0 is a line of the mesh

materials:
  default:
    density: "y < 0 ? 1000 : 1.2"
    speed: "y < 0 ? 1500 : 343"

pml: true

sources:
  - {at: [-1, 1.4], wavelet: {type: ricker, frequency: 200}}

receivers:
  - {name: hydrophone, at: [0, -0.5]}
  - {name: microphone, at: [-0.4, 2.3]}

time: {end: 0.022, tolerance: 1e-4}
