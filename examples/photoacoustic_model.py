"""Writes photoacoustic.png, a forked vessel, for photoacoustic.yaml."""
from pathlib import Path

import matplotlib.image
import numpy as np

x, y = np.meshgrid(np.linspace(-1, 1, 97), np.linspace(1, -1, 97))
s = np.linspace(0, 1, 200)[:, None, None]


def vessel(along: np.ndarray, up: np.ndarray, width: float) -> np.ndarray:
    """A tube around a curve, whose section is a Gaussian."""
    weights = np.exp(-((x - along)**2 + (y - up)**2) / width**2)
    tube: np.ndarray = weights.sum(axis=0)
    return tube / float(tube.max())


image = (vessel(1.4 * s - 0.7, 0.25 * np.sin(5 * s) - 0.2, 0.07)
         + 0.6 * vessel(0.5 * s - 0.1, 0.1 + 0.55 * s**2, 0.055)
         + 0.8 * np.exp(-((x + 0.45)**2 + (y - 0.5)**2) / 0.1**2))
grey = np.rint(255 * image / image.max()).astype(np.uint8)
matplotlib.image.imsave(Path(__file__).with_name("photoacoustic.png"),
                        np.dstack([grey] * 3), metadata={"Software": None})
