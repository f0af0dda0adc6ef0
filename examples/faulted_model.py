"""Writes faulted_speed.npy, which faulted.yaml reads: thin, folded and faulted beds under a sea."""
import random
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[np.float64]
SPACING, WIDTH, DEPTH, SEA = 7.5, 4500, 1500, 150
dice = random.Random(1)  # the standard library keeps its sequence the same in every version


def uniform(low: float, high: float) -> float:
    return low + (high - low) * dice.random()


def depth_at_rest(x: Grid, depth: Grid) -> Grid:
    """Undoes the faults, each of which drops all that is above its curved plane, and then the folds."""
    for place in (3500, 2800, 2100, 1300):
        top, dip, throw = place + uniform(-150, 150), uniform(0.4, 0.8), uniform(60, 170)
        is_above = x < top - dip * depth * (1 + depth / 2500)
        x, depth = x + is_above * throw * dip, depth - is_above * throw
    dome: Grid = (60 + 0.2 * depth) * np.exp(-((x - 2700) / 800)**2)
    return depth + 0.1 * (x - WIDTH) + 450 + dome


def bed_speeds(level: Grid) -> Grid:
    """Beds 10 to 70 m thick that grow faster with depth. One in eight is a hard band."""
    tops = np.cumsum([10 * 7**dice.random() for _ in range(110)]) - 700
    speeds = [(1750 + 1.1 * max(top, 0)) * (1.4 if dice.random() < 1 / 8 else uniform(0.88, 1.12))
              for top in tops]
    return np.array(speeds, dtype=np.float64)[np.searchsorted(tops, level)]


x, depth = np.meshgrid(np.arange(0, WIDTH + 1, SPACING), np.arange(0, DEPTH + 1, SPACING))
speed = np.where(depth < SEA, 1500, bed_speeds(depth_at_rest(x, depth)))
np.save(Path(__file__).parent / "faulted_speed.npy", speed.round().astype("i2"))
