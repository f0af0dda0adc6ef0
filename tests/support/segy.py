"""SEG-Y of revision 1 with IEEE floats, read by the byte positions of the standard."""
import importlib.util
from typing import Any

import numpy as np

# Each field's first byte, counted from 1, and its size.
FIELDS = {"shot": (9, 4), "receiver": (13, 4), "offset": (37, 4), "scalar": (71, 2), "source_x": (73, 4),
          "source_y": (77, 4), "x": (81, 4), "y": (85, 4), "samples": (115, 2), "microseconds": (117, 2)}


def read(path: str) -> tuple[str, Any]:
    """The text header, and a record for each trace, with the FIELDS and `values`."""
    with open(path, "rb") as file:
        data = file.read()
    microseconds, _, samples, _, code = np.frombuffer(data, ">i2", 5, 3216)
    assert code == 5 and data[3500:3506] == bytes([1, 0, 0, 1, 0, 0])
    traces = np.frombuffer(data, offset=3600, dtype=np.dtype({
        "names": [*FIELDS, "values"],
        "offsets": [first - 1 for first, _ in FIELDS.values()] + [240],
        "formats": [f">i{size}" for _, size in FIELDS.values()] + [f"({samples},)>f4"]}))
    assert all(traces["samples"] == samples) and all(traces["microseconds"] == microseconds)
    if importlib.util.find_spec("segyio"):  # a second opinion, where it is installed
        with importlib.import_module("segyio").open(path, ignore_geometry=True) as other:
            assert np.array_equal(other.trace.raw[:], traces["values"])
            for name, (first, _) in FIELDS.items():
                assert np.array_equal(other.attributes(first)[:], traces[name]), name
    return data[:3200].decode("cp037"), traces


def positions(trace: Any) -> list[float]:
    """The source's x and y, then the receiver's."""
    return [trace[name] / -trace["scalar"] for name in ("source_x", "source_y", "x", "y")]
