"""Reverse-time migration: an image of the faulted beds of faulted.yaml, from a smooth model of their speeds.

The image is the gradient of the misfit. Writes migration.png to the working directory. Units are SI."""
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter

import padewave

true = np.load(Path(__file__).with_name("faulted_speed.npy")).astype(float)    # row 0 is at the surface
smooth = 1 / gaussian_filter(1 / true, 8)    # the slowness, so that travel times are kept
smooth[:12] = 1500
depth = 7.5 * np.arange(len(true))[:, None]


def deck(speed):
    return {
        "mesh": {"box": {"from": [0, -1500], "to": [4500, 0]}},
        "materials": {"default": {"speed": {"array": speed, "spacing": [7.5, -7.5]}}},
        "pml": True,    # above the sea too: its multiples would make false beds
        "shots": [{"from": [300, -30], "to": [4200, -30], "count": 12,
                   "wavelet": {"type": "ricker", "frequency": 12}}],
        "receivers": [{"from": [15, -70], "to": [4485, -70], "count": 150}],
        "time": {"end": 1.7, "scheme": "leapfrog-warped"},
        "tolerance": 3e-2,
        "output": {"sample": 0.004},
    }


survey = padewave.run(deck(true))
offsets = np.linspace(15, 4485, 150) - np.linspace(300, 4200, 12)[:, None]


def reflections(traces, shot):
    """Least squares, with the direct and the refracted waves muted."""
    weight = np.clip((survey.t[:, None] - 0.25 - abs(offsets[shot]) / 1300) / 0.1, 0, 1)
    residual = traces - survey.traces[shot]
    return (weight * residual**2).sum() / 2, weight * residual


misfit, gradient = padewave.gradient(deck(smooth), reflections)
image = gaussian_filter(gradient["speed"], 6) - gradient["speed"]    # what is smooth is no bed
image *= np.clip(depth / 150 - 1, 0, 1) / np.sqrt(gaussian_filter(image**2, (15, 50)))    # evens the light

figure, panels = plt.subplots(2, 1, figsize=(8.5, 5.4), constrained_layout=True, sharex=True)
for axes, values, title in zip(panels, (true / smooth - 1, image), ("the true beds", "migrated")):
    limit = np.quantile(abs(values), 0.99)
    axes.imshow(values, cmap="gray", vmin=-limit, vmax=limit, extent=(0, 4.5, 1.5, 0))
    axes.set(title=title, ylabel="depth (km)")
panels[1].set(xlabel="x (km)")
figure.savefig("migration.png")
