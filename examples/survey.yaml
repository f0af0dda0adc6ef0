# A marine seismic survey, in SI units: four shots into 240 hydrophones, over dipping beds and a dome.
# Each shot has a gather, such as shots/gun_1/traces.png, and all of them are in traces.sgy.
mesh:
  box: {from: [0, -1200], to: [2400, 0]}

materials:
  default:
    speed: {file: survey_speed.npy, from: [0, 0], to: [2400, -1200]}    # row 0 is at the surface
    density: "y > -240 ? 1000 : 2000"
    q: "y > -240 ? 1e4 : 80"

boundaries: {top: soft}
pml: {sides: [left, right, bottom]}

shots:
  - {name: gun, from: [300, -20], to: [2100, -20], count: 4, wavelet: {type: ricker, frequency: 10}}

receivers:
  - {file: survey_stations.csv}

time: {end: 1.6, tolerance: 2e-3}

output: {sample: 0.004, formats: [npy, segy]}
