"""Writes survey_speed.npy and survey_stations.csv, which survey.yaml reads."""
from pathlib import Path

import numpy as np

folder = Path(__file__).parent
x, depth = np.meshgrid(np.linspace(0, 2400, 161), np.linspace(0, 1200, 81))


def below(horizon):
    return (1 + np.tanh((depth - horizon) / 22)) / 2


dome = 850 - 220 * np.exp(-((x - 1400) / 400)**2)
speed = (1500 + below(240) * (300 + 0.3 * depth)
         + 450 * below(450 + 0.04 * x) + 900 * below(dome))
np.save(folder / "survey_speed.npy", speed.round().astype("i2"))

rows = [f"h{k},{5 + 10 * k},-30\n" for k in range(240)]
(folder / "survey_stations.csv").write_text("name,x,y\n" + "".join(rows))
