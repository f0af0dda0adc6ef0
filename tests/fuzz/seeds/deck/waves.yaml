constants: {w: 16*pi, a: w**2}
mesh:
  box: {from: [0, 0], to: [4, 3], cells: [8, 6]}
  order: 10
  refine: [corners, {at: [1, 1], levels: 5, ratio: 4}]
materials:
  default: &m {rho: 1, mu: 1}
  sand: {<<: *m, q: 30}
  water: {density: 1000, speed: 1500 + atan2(y, x)}
attenuation: {band: [1, 100], reference: 10, mechanisms: 3}
boundaries:
  left: periodic
  top: {type: dirichlet, value: sin(w*t)}
  7: {type: impedance, impedance: 2}
pml: {sides: [bottom], thickness: 0.3, layers: 2, strength: 2}
sources:
  - {at: [1, 2], wavelet: {type: ricker, frequency: 10, delay: 0.15, amplitude: 1}}
  - {shape: exp(-x^2), wavelet: {file: pulse.csv}}
  - {value: x*sin(t-y)}
incident: {angle: 30, origin: [-1.5, 0], wavelet: {type: burst, frequency: 2, cycles: 4}}
initial: {u: exp(-x^2), v: [0, 0]}
exact: cos(x-t)
time: {end: 10, scheme: Padé10, steps: 181, source_nodes: gauss, until_decayed: 1e6}
solver: auto
receivers:
  - {name: mic, at: [0.2, 0], velocity: true}
  - {name: array, from: [0, 1], to: [4, 1], count: 5}
  - {file: receivers.csv}
output: {sample: 0.002, snapshots: {times: [2, 10]}, pictures: true, field: scattered, formats: [npy, segy],
  frequencies: [1, 2], far_field: {angles: 9}, maps: [peak, rms], animation: {frames: 5}, checkpoint: {steps: 3}}
