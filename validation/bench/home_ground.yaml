# Where an explicit code has every advantage: a uniform mesh, a uniform medium, and a short run that ends before any echo.
mesh:
  box: {from: [0, 0], to: [3000, 3000]}
materials:
  default: {density: 1000, speed: 1500}
sources:
  - {at: [1500, 1500], wavelet: {type: gaussian_derivative, frequency: 10, delay: 0.15}}
receivers:
  - {name: near, at: [2000, 1500]}
  - {name: far, at: [2500, 1500]}
time: {end: 1.1}
output: {sample: 0.002, pictures: false, checkpoint: false}
