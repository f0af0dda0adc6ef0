# Every later version must resume this deck from the folder format1, whose checkpoint has format 1, and reach
# the exact solution. docs/runs.md says how the folder was made.
mesh: {box: {from: [0, 0], to: [1, 1], cells: [2, 2]}, order: 8}
boundaries: {left: soft, right: soft}
initial: {u: sin(pi*x)*cos(pi*y)}
exact: sin(pi*x)*cos(pi*y)*cos(sqrt(2)*pi*t)
time: {end: 0.5, scheme: pade10, dt: 0.1}
receivers: [{name: mic, at: [0.2, 0.1]}]
output: {sample: 0.04, pictures: false}
