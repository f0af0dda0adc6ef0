"""Checks `peak` and `rms` of five modes of a rigid box, on the grid and in the .vtu files.

Usage: exact_maps.py START END TOLERANCE GAIN FOLDER [GAIN FOLDER]...
"""
import sys

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

ALONG, ACROSS, AMPLITUDES = np.array([[0, 3, 5, 2, 7], [1, 2, 1, 4, 3], [0.5, 1, -0.7, 0.4, 0.3]])
OMEGA = np.pi * np.hypot(ALONG / 3, ACROSS / 2)
START, END, TOLERANCE = map(float, sys.argv[1:4])


def exact(name, x, y):
    shapes = AMPLITUDES * np.cos(np.outer(x, ALONG) * np.pi / 3) * np.cos(np.outer(y, ACROSS) * np.pi / 2)
    if name == "rms":
        places, weights = np.polynomial.legendre.leggauss(40)
        u = shapes @ np.cos(np.outer(OMEGA, START + (END - START) * (1 + places) / 2))
        return np.sqrt(u**2 @ weights / 2)
    times, spacing = np.linspace(START, END, 1001, retstep=True)
    best = times[np.abs(shapes @ np.cos(np.outer(OMEGA, times))).argmax(1)]
    for _ in range(12):
        spacing /= 2
        trials = np.clip(best + spacing * np.array([[-1], [0], [1]]), START, END)
        heights = np.abs((shapes * np.cos(trials[:, :, None] * OMEGA)).sum(2))
        best = np.choose(heights.argmax(0), trials)
    return heights.max(0)


def read_vtu(path):
    """The cells must cover the box."""
    reader, sizes = vtkXMLUnstructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(path)
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    assert abs(vtk_to_numpy(grid.GetCellData().GetArray("Area")).sum() - 6) < 1e-9
    points = vtk_to_numpy(grid.GetPoints().GetData())
    return points[:, 0], points[:, 1], vtk_to_numpy(grid.GetPointData().GetArray(0))


for gain, folder in zip(sys.argv[4::2], sys.argv[5::2]):
    top = folder.split("/shots/")[0]
    axes = np.meshgrid(np.load(top + "/grid_x.npy"), np.load(top + "/grid_y.npy"))
    for name in "peak", "rms":
        on_grid = [a.ravel() for a in (*axes, np.load(f"{folder}/{name}.npy"))]
        for x, y, found in on_grid, read_vtu(f"{folder}/{name}.vtu"):
            expected = float(gain) * exact(name, x, y)
            error = np.linalg.norm(found - expected) / np.linalg.norm(expected)
            assert error < TOLERANCE, (folder, name, len(x), error)
