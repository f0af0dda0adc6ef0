# A shot over thin, folded and faulted beds, in SI units. faulted_model.py makes the grid, whose beds are
# far thinner than a wavelength. Look at traces.png. Add --verify to have the error measured.
mesh: {box: {from: [0, -1500], to: [4500, 0]}}

materials:
  default:
    density: 1000
    speed: {file: faulted_speed.npy, from: [0, 0], to: [4500, -1500]}    # row 0 is at the surface

boundaries: {top: soft}
pml: {sides: [left, right, bottom]}

sources:
  - {at: [1200, -60], wavelet: {type: ricker, frequency: 10}}

receivers:
  - {name: cable, from: [1500, -60], to: [4200, -60], count: 91}

time: {end: 2.5}
tolerance: 1e-2

output: {sample: 0.004}
