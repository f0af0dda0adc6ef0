# The release that wrote the folder format1_sized chose its cells and layers, and sampled the jump at the nodes.
# A later version must keep all three, and so extend the run to format1_sized.csv, as that release did.
mesh: {box: {from: [0, 0], to: [1, 0.5]}, order: 4}
materials: {default: {density: 1, speed: "x + 0.3*y > 0.62 ? 1.6 : 1"}}
pml: {sides: right}
sources: [{at: [0.3, 0.2], wavelet: {type: ricker, frequency: 1.5}}]
receivers: [{name: mic, at: [0.8, 0.3]}]
time: {end: 1.6, tolerance: 1e-2}
output: {sample: 0.1, pictures: false}
