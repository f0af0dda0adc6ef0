"""Reads the test programs' files with the readers that users have.

Usage: read_back.py CHECK ARGUMENT...
"""
import csv
import json
import math
import os
import sys
from xml.etree import ElementTree

ODD_NAME = 'a<b & "c", é\ufffd'


def check_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        rows = list(csv.reader(file, strict=True))
    assert rows[0] == ["t", ODD_NAME, "'=1+1", "' @x", "two\nlines"], rows[0]
    assert [row[0] for row in rows[1:]] == ["0", "0.1", "0.2", "0.3"]
    values = [float(cell) for row in rows[1:] for cell in row[1:]]
    assert values == [(k - 5) / 7 for k in range(16)], values


def check_json(path):
    def refuse(name):
        raise ValueError(name)

    with open(path, encoding="utf-8") as file:
        found = json.load(file, parse_constant=refuse)
    assert found == {
        ODD_NAME: "\\\n\x01", "third": 1 / 3, "big": 2**62, "none": None,
        "list": [None, None, {"empty": []}, {}]}, found


def check_npy(folder):
    import numpy as np
    count = np.arange(24) / 7
    for name, expected in [
            ("cube", count.reshape(2, 3, 4)), ("line", count),
            ("scalar", count[0]), ("empty", np.zeros((0, 3)))]:
        found = np.load(f"{folder}/{name}.npy")
        assert found.dtype == expected.dtype, name
        assert np.array_equal(found, expected), name


def check_segy(path):
    import numpy as np
    sys.path.append("tests/support")
    import segy
    text, traces = segy.read(path)
    assert text.startswith("C 1 SYNTHETIC TRACES WRITTEN BY PADEWAVE") and "BYTES 9-12, RECEIVER: 13" in text
    assert len(traces) == 4 and traces[0]["microseconds"] == 250
    values = (np.arange(12) / 7).astype("f4").reshape(2, 3, 2)
    for index, trace in enumerate(traces):
        shot, receiver = divmod(index, 2)
        assert np.array_equal(trace["values"], values[shot, :, receiver])
        assert (trace["shot"], trace["receiver"]) == (shot + 1, receiver + 1)
        assert segy.positions(trace) == [500000.25 + shot, -7.5, 500100.5 + 100 * receiver, -3]


def read_grid(path):
    from vtkmodules import vtkIOXML
    reader = (vtkIOXML.vtkXMLPUnstructuredGridReader() if path.endswith("pvtu")
              else vtkIOXML.vtkXMLUnstructuredGridReader())
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def between_nodes(grid):
    """Yields cell, place in it, point and values, as VTK interpolates."""
    from vtkmodules.vtkCommonCore import reference
    arrays = [grid.GetPointData().GetArray(name) for name in ("u", ODD_NAME)]
    for number in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(number)
        ids = [cell.GetPointId(k) for k in range(cell.GetNumberOfPoints())]
        for place in ([0.13, 0.71, 0], [0.94, 0.03, 0], [0.47, 0.96, 0]):
            at, weights = [0.0] * 3, [0.0] * len(ids)
            cell.EvaluateLocation(reference(0), place, at, weights)
            yield number, place, at, [
                sum(w * array.GetComponent(k, c) for w, k in zip(weights, ids))
                for array in arrays
                for c in range(array.GetNumberOfComponents())]


def check_vtk(folder):
    entries = ElementTree.parse(f"{folder}/all.pvd").findall(".//DataSet")
    assert [float(e.get("timestep")) for e in entries] == [0, 1 / 3, 1, 2]
    ring, low, line, pieces = [
        read_grid(os.path.join(folder, e.get("file"))) for e in entries]
    assert ring.GetFieldData().GetArray("TimeValue").GetValue(0) == 1 / 3
    assert [g.GetNumberOfCells() for g in (ring, low, line, pieces)] == [
        16, 16, 5, 32]
    for grid in (ring, low, pieces):
        for number, place, (x, y, _), values in between_nodes(grid):
            sector, layer = divmod(number % 16, 2)
            radius = 1 + (layer + place[0]) / 2
            angle = 2 * math.pi * (sector + place[1]) / 8
            assert math.hypot(x - radius * math.cos(angle),
                              y - radius * math.sin(angle)) < 1e-9
            exact = [math.sin(2 * x + y)] * 2 + [x - 2 * y, 0]
            if grid is low:  # u is the square of the radius
                assert abs(values[0] - radius**2) < 1e-12
            else:
                assert math.dist(values, exact) < 1e-8, (values, exact)
    for number, place, (x, y, _), values in between_nodes(line):
        assert abs(x - (number + place[0]) / 5) < 1e-14 and y == 0
        assert math.dist(values, [math.sin(2 * x)] * 2 + [0, 0]) < 1e-12
    spread = read_grid(f"{folder}/spread.vtu")
    for number, _, (x, _, _), values in between_nodes(spread):
        assert number < 5 * x < number + 1
        assert math.dist(values, [math.sin(2 * x)] * 2 + [0, 0]) < 1e-9


def check_hdf5(path):
    import h5py
    with h5py.File(path, "r") as file:
        assert file.attrs["format_version"] == 2
        assert file.attrs["step"] == -2**40 and file.attrs["time"] == 1 / 3
        assert file.attrs["scheme"].decode() == "padé10"
        assert file["u"].shape == (2, 3, 4) and file["u"][1, 0, 2] == 14 / 7


def check_pictures(*paths):
    """Each is whole, on white, with dark lettering and some colour."""
    from PIL import Image
    for path in paths:
        picture = Image.open(path)
        assert picture.format == "PNG" and min(picture.size) > 200, path
        assert picture.getpixel((0, 0)) == (255, 255, 255), path
        colours = [rgb for _, rgb in picture.getcolors(1 << 24)]
        assert min(max(rgb) for rgb in colours) < 40, path
        assert max(max(rgb) - min(rgb) for rgb in colours) > 30, path


def check_pixels(path, *expected):
    """Each expectation is frame,column,row,0xRRGGBB."""
    from PIL import Image
    picture = Image.open(path)
    for item in expected:
        frame, column, row, colour = (int(n, 0) for n in item.split(","))
        picture.seek(frame)
        found = picture.convert("RGB").getpixel((column, row))
        assert math.dist(found, colour.to_bytes(3, "big")) < 9, (item, found)
    assert picture.n_frames == frame + 1


if __name__ == "__main__":
    globals()["check_" + sys.argv[1]](*sys.argv[2:])
