# One period of a row of slow rods above an absorbent floor, in air. A sheet source sends a plane pulse down.
constants: {density: 1.2, c: 343}

mesh:
  box: {from: [-0.5, 0], to: [0.5, 2]}

materials:
  default: {density: density, speed: c * (1 - 0.4*exp(-(x^2 + (y - 0.8)^2)/0.2^2))}

boundaries:
  left: periodic                                        # joined to the right side
  bottom: {type: impedance, impedance: 3*density*c}     # reflects (3 - 1)/(3 + 1) of a wave that meets it head-on

pml: {sides: [top]}

sources:
  - {shape: exp(-((y - 1.7)/0.05)^2), wavelet: {type: ricker, frequency: 800}}

receivers:
  - {name: above, at: [0, 1.3]}
  - {name: focus, at: [0, 0.45]}

time: {end: 0.007}
