--set shots.0.name=first
mesh: {interval: {from: 0, to: 5}}
boundaries: {left: soft}
time: {end: 1, tolerance: 1e-6}
shots:
  - {at: 1, wavelet: t^2, boundaries: {left: {value: t}}, incident: {direction: -1, wavelet: t}}
  - {from: 1, to: 2, count: 3, wavelet: {type: gaussian, frequency: 2}}
