"""Waveform inversion: recovers the speed of a phantom in water, from a ring of transducers around it.

Writes tomography.png to the working directory. Units are SI."""
import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import minimize

import padewave

WATER, BOUNDS, PULSE = 1500.0, (1400, 1620), {"type": "ricker", "frequency": 7e4}
x, y = np.meshgrid(*2 * [np.linspace(-0.06, 0.06, 49)])


def disc(x0, y0, radius):
    return (1 - np.tanh((np.hypot(x - x0, y - y0) - radius) / 0.004)) / 2


def deck(speed):
    return {
        "mesh": {"box": {"from": [-0.06, -0.06], "to": [0.06, 0.06]}},
        "materials": {"default": {"speed": {"array": speed, "from": [-0.06, -0.06], "to": [0.06, 0.06]}}},
        "inversion": {"speeds": BOUNDS},    # one mesh and one step for every model
        "pml": True,
        "shots": [{"at": [0.056 * np.cos(a), 0.056 * np.sin(a)], "wavelet": PULSE}
                  for a in np.linspace(0, 2 * np.pi, 12, endpoint=False) + 0.1],
        "receivers": [{"centre": [0, 0], "radius": 0.048, "count": 36}],
        "time": {"end": 1.1e-4},
        "tolerance": 1e-2,
    }


phantom = WATER + 30 * disc(0, 0, 0.032) + 60 * disc(0.012, 0.01, 0.008) - 80 * disc(-0.012, -0.008, 0.01)
observed = padewave.run(deck(phantom)).traces
inside = np.hypot(x, y) < 0.044    # the water at the transducers is known
speed = np.full_like(phantom, WATER)
first_misfit, _ = padewave.gradient(deck(speed), observed)


def objective(values):
    """L-BFGS wants numbers near 1: so the speeds are in units of 100 m/s, and the misfit starts at 1."""
    speed[inside] = 100 * values
    misfit, gradient = padewave.gradient(deck(speed), observed)
    return misfit / first_misfit, 100 * gradient["speed"][inside] / first_misfit


found = minimize(objective, speed[inside] / 100, jac=True, method="L-BFGS-B", options={"maxiter": 8},
                 bounds=[np.divide(BOUNDS, 100)] * inside.sum())
speed[inside] = 100 * found.x
error = np.linalg.norm(speed - phantom) / np.linalg.norm(WATER - phantom)
print(f"after {found.nfev} gradients, the misfit is {found.fun:.1e} and the error {error:.3f} of the first")

figure, panels = plt.subplots(1, 2, figsize=(8.5, 3.6), constrained_layout=True)
for axes, values, title in zip(panels, (phantom, speed), ("phantom", "recovered from plain water")):
    image = axes.pcolormesh(1e3 * x, 1e3 * y, values, cmap="RdBu_r", vmin=1410, vmax=1590)
    axes.set(title=title, xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
figure.colorbar(image, ax=panels, label="speed (m/s)")
figure.savefig("tomography.png")
