"""Turns a run's maps and animations into tables, with the usual readers.

Usage: read_maps.py FILE...    writes FILE.csv beside each .vtu or .gif
"""
import sys


def read_vtu(path):
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    data = grid.GetPointData()
    arrays = [data.GetArray(k) for k in range(data.GetNumberOfArrays())]
    yield ["x", "y"] + [array.GetName() for array in arrays]
    for k in range(grid.GetNumberOfPoints()):
        yield [*grid.GetPoint(k)[:2], *(a.GetValue(k) for a in arrays)]


def read_gif(path):
    """The mean pixel column of what is red in a frame and not in the first."""
    import numpy as np
    from PIL import Image, ImageSequence
    yield ["column"]
    first = None
    for frame in ImageSequence.Iterator(Image.open(path)):
        pixels = np.asarray(frame.convert("RGB")).astype(int)
        red = pixels[:, :, 0] > pixels[:, :, 2] + 50
        first = red if first is None else first
        columns = np.nonzero(red & ~first)[1]
        yield [columns.mean() if columns.size else 0]


for name in sys.argv[1:]:
    with open(name + ".csv", "w", encoding="utf-8") as table:
        for row in (read_gif if name.endswith(".gif") else read_vtu)(name):
            print(*row, sep=",", file=table)
