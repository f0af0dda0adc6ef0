# A pulse through a lossy sediment, in SI units. With Q = 30, each frequency loses a factor
# exp(-pi / 30) per wavelength, so the pulse weakens and widens from one receiver to the next. Look at traces.png.
mesh:
  interval: {from: 0, to: 2200}

materials:
  default: {density: 1800, speed: 2000, q: 30}

attenuation:                    # optional: these are the defaults for a 25 Hz wavelet
  band: [1.25, 125]             # Q holds to 1% here
  reference: 25                 # waves of this frequency have the speed above

pml: true

sources:
  - {at: 0, wavelet: {type: ricker, frequency: 25}}

receivers:
  - {name: 200 m, at: 200}
  - {name: 700 m, at: 700}
  - {name: 1200 m, at: 1200}
  - {name: 1700 m, at: 1700}

time: {end: 1}
