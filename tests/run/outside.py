"""Writes grids and reads traces with the tools that users have.

Usage: outside.py FUNCTION FOLDER
"""
import sys

import numpy as np


def write_grids(folder):
    """The slope's values are exact in the single precision of SEG-Y."""
    import h5py
    x, y = np.meshgrid(np.linspace(0, 3, 13), np.linspace(0, -2, 9))
    slope = 2 + x / 4 - y / 2 + x * y / 8
    np.save(f"{folder}/slope.npy", slope)
    with h5py.File(f"{folder}/slope.h5", "w") as file:
        file["model/speed"] = slope
        file["model/other"] = 2 * slope
    header = np.zeros(1800, ">i2")
    header[[1610, 1612]] = len(slope), 5  # the samples in a trace, and their format
    with open(f"{folder}/slope.sgy", "wb") as file:
        file.write(header.tobytes() + np.pad(slope.T, ((0, 0), (60, 0))).astype(">f4").tobytes())
    x, y = np.meshgrid(np.linspace(0, 3, 301), np.linspace(0, -2, 201))
    np.save(f"{folder}/smooth.npy", 6 + np.sin(2 * x) * np.cos(y))
    np.save(f"{folder}/rough.npy", 2 + 0.3 * np.sin(15 * x) * np.cos(15 * y))


def check_survey(folder):
    """Three shots into two receivers, of which the first has a velocity."""
    sys.path.append("tests/support")
    import segy
    _, traces = segy.read(f"{folder}/traces.sgy")
    assert len(traces) == 6 and traces[0]["microseconds"] == 2500
    for index, trace in enumerate(traces):
        shot, receiver = divmod(index, 2)
        stem = f"{folder}/shots/gun_{shot}/traces"
        table = np.loadtxt(f"{stem}.csv", delimiter=",", skiprows=1)
        assert np.array_equal(np.load(f"{stem}.npy"), table)
        assert np.allclose(2.5e-3 * np.arange(trace["samples"]), table[:, 0], 1e-6, 0)
        pressure = table[:, (1, 4)[receiver]].astype("f4")
        assert pressure.any()
        assert np.array_equal(trace["values"], pressure)
        assert (trace["shot"], trace["receiver"]) == (shot + 1, receiver + 1)
        source = [100 + 50.25 * shot, -20]
        station = [[30.5, -10], [270, -112.25]][receiver]
        assert segy.positions(trace) == source + station
        assert (trace["offset"] < 0) == (station[0] < source[0])


if __name__ == "__main__":
    globals()[sys.argv[1]](sys.argv[2])
