"""Writes grids and reads traces with the tools that users have.

Usage: outside.py FUNCTION FOLDER
"""
import sys

import numpy as np
import segyio


def write_grids(folder):
    """The slope's values are exact in the single precision of SEG-Y."""
    import h5py
    x, y = np.meshgrid(np.linspace(0, 3, 13), np.linspace(0, -2, 9))
    slope = 2 + x / 4 - y / 2 + x * y / 8
    np.save(f"{folder}/slope.npy", slope)
    with h5py.File(f"{folder}/slope.h5", "w") as file:
        file["model/speed"] = slope
        file["model/other"] = 2 * slope
    segyio.tools.from_array2D(
        f"{folder}/slope.sgy", np.ascontiguousarray(slope.T, "f4"))
    x, y = np.meshgrid(np.linspace(0, 3, 301), np.linspace(0, -2, 201))
    np.save(f"{folder}/smooth.npy", 6 + np.sin(2 * x) * np.cos(y))
    np.save(f"{folder}/rough.npy", 2 + 0.3 * np.sin(15 * x) * np.cos(15 * y))


def check_survey(folder):
    """Three shots into two receivers, of which the first has a velocity."""
    field = segyio.TraceField
    with segyio.open(f"{folder}/traces.sgy", ignore_geometry=True) as file:
        assert file.tracecount == 6 and segyio.tools.dt(file) == 2500
        for trace, header in enumerate(file.header):
            shot, receiver = divmod(trace, 2)
            stem = f"{folder}/shots/gun_{shot}/traces"
            table = np.loadtxt(f"{stem}.csv", delimiter=",", skiprows=1)
            assert np.array_equal(np.load(f"{stem}.npy"), table)
            assert np.allclose(file.samples, 1000 * table[:, 0], 1e-6, 0)
            pressure = table[:, (1, 4)[receiver]].astype("f4")
            assert pressure.any()
            assert np.array_equal(file.trace[trace], pressure)
            assert header[field.FieldRecord] == shot + 1
            assert header[field.TraceNumber] == receiver + 1
            source = [100 + 50.25 * shot, -20]
            station = [[30.5, -10], [270, -112.25]][receiver]
            found = [header[key] / -header[field.SourceGroupScalar]
                     for key in (field.SourceX, field.SourceY,
                                 field.GroupX, field.GroupY)]
            assert found == source + station, found
            assert (header[field.offset] < 0) == (station[0] < source[0])


if __name__ == "__main__":
    globals()[sys.argv[1]](sys.argv[2])
