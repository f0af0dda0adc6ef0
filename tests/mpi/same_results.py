"""Compares two output folders, with the readers that users have.

Usage: same_results.py FOLDER REFERENCE
Prints how many files it compared.
"""
import os
import sys
from xml.etree import ElementTree

import h5py
import numpy as np
from PIL import Image, ImageSequence
from vtkmodules import vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy


def assert_same(found, expected, what):
    found, expected = np.asarray(found), np.asarray(expected)
    assert found.shape == expected.shape, (what, found.shape, expected.shape)
    if expected.size:
        difference = np.abs(found - expected).max()
        assert difference <= 1e-10 * np.abs(expected).max(), (what, difference)


def read_cells(path):
    """The points and the arrays, with the cells in order of position."""
    reader = (vtkIOXML.vtkXMLPUnstructuredGridReader() if path.endswith("pvtu")
              else vtkIOXML.vtkXMLUnstructuredGridReader())
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(
        grid.GetNumberOfCells(), -1)
    points = vtk_to_numpy(grid.GetPoints().GetData())
    cells = cells[np.lexsort(points[cells].mean(axis=1).T)]
    data = grid.GetPointData()
    return [points[cells]] + [vtk_to_numpy(data.GetArray(k))[cells]
                              for k in range(data.GetNumberOfArrays())]


def read_collection(path):
    arrays = []
    for entry in ElementTree.parse(path).findall(".//DataSet"):
        arrays.append(float(entry.get("timestep")))
        arrays += read_cells(
            os.path.join(os.path.dirname(path), entry.get("file")))
    return arrays


def read_checkpoint(path):
    """All but what depends on the ranks, and the movies' rounded frames."""
    with h5py.File(path, "r") as file:
        return [file[name][...] for name in sorted(file)
                if name not in ("raw_state", "snapshot_pieces")
                and not name.startswith("movie")]


def read_table(path):
    values = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
    return [values[:, 0], values[:, 1:]]


def read_frames(path):
    return np.array([np.asarray(frame.convert("RGB"), dtype=int)
                     for frame in ImageSequence.Iterator(Image.open(path))])


READERS = {".pvd": read_collection, ".vtu": read_cells, ".csv": read_table,
           ".h5": read_checkpoint, ".npy": lambda path: [np.load(path)]}


def results(folder):
    return sorted(
        os.path.relpath(os.path.join(place, name), folder)
        for place, _, names in os.walk(folder) for name in names
        if ("/snapshots" not in place or name.endswith(".npy"))
        and "/.padewave" not in place
        and name != "summary.json")


def compare(found, expected):
    ending = os.path.splitext(found)[1]
    if ending in (".png", ".gif"):
        differs = np.abs(read_frames(found) - read_frames(expected)) > 8
        assert differs.mean() < 1e-4, found
        return
    for one, other in zip(READERS[ending](found), READERS[ending](expected),
                          strict=True):
        assert_same(one, other, found)


def main(folder, reference):
    names = results(reference)
    assert results(folder) == names, (results(folder), names)
    for name in names:
        compare(os.path.join(folder, name), os.path.join(reference, name))
    print(len(names))


if __name__ == "__main__":
    main(*sys.argv[1:])
