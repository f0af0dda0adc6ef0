# The release that wrote the folder format1_maps gathered the maps only at the nodes. u = cos(pi x) sin(pi t).
mesh: {interval: {from: 0, to: 1, cells: 2}, order: 12}
initial: {v: sin(pi*x)}
time: {end: 0.7, scheme: pade12, dt: 0.1}
output: {maps: [peak, rms], pictures: false}
