"""Writes grids as other programs do, into the folder given. Each holds 1 to 12, as three rows of four."""
import os
import struct
import sys
from typing import Any

import h5py
import numpy as np
import scipy.io

PLANE = np.arange(1.0, 13).reshape(3, 4)


def hdf5(name: str, values: Any, attributes: dict[str, Any], block: int = 0, **options: Any) -> None:
    with h5py.File(name, "w", userblock_size=block) as file:
        file.create_dataset("vp", data=values, **options).attrs.update(attributes)
        if "MATLAB_class" in attributes:
            file["#refs#/a"] = [0, 0]
            file["dx"] = [[7.5]]


def segy(name: str, fields: dict[int, tuple[str, int]], order: str = ">", dtype: str = "f4",
         texts: bytes = b"", extra: int = 0, trailer: bytes = b"", values: Any = PLANE) -> None:
    """`fields` go by their first byte in the standard. A name in .su gets no header for the file."""
    header = bytearray(b"\x40" * 3200 + bytes(400))
    for first, (code, value) in ({3221: ("H", len(values)), 3225: ("H", 5)} | fields).items():
        struct.pack_into(order + code, header, first - 1, value)
    with open(name, "wb") as file:
        file.write(b"" if name.endswith(".su") else header + texts)
        for trace in values.T:
            file.write(struct.pack(f"{order}114xH{124 + 240 * extra}x", len(trace)))
            file.write(trace.astype(order + dtype).tobytes())
        file.write(trailer)


os.chdir(sys.argv[1])
hdf5("v73.mat", PLANE.T, {"MATLAB_class": np.bytes_("double")}, 512)
hdf5("text73.mat", PLANE.T.astype("u2"), {"MATLAB_class": np.bytes_("char"), "MATLAB_int_decode": 2}, 512)
hdf5("block.h5", PLANE, {}, 4096)
hdf5("packed.nc", (4 * PLANE - 20).astype("i2"), {"scale_factor": [0.25], "add_offset": 5, "_FillValue": -99})
hdf5("holes.nc", np.where(PLANE % 7 == 0, 1e20, PLANE).astype("f4"), {"_FillValue": 1e20})
hdf5("missing.nc", PLANE, {"missing_value": [3, 12]})
hdf5("unwritten.nc", np.where(PLANE > 8, 9.969209968386869e36, PLANE), {})
hdf5("lzf.h5", np.ones((40, 40)), {}, compression="lzf")

scipy.io.savemat("v4.mat", {"vp": PLANE}, format="4")
scipy.io.savemat("v5.mat", {"dx": 7.5, "title": "model", "vp": PLANE.astype("i2")})
scipy.io.savemat("v7.mat", {**dict.fromkeys("abcdefgh", 1.5), "vp": PLANE.astype("f4")}, do_compression=True)
scipy.io.savemat("struct.mat", {"model": {"vp": PLANE, "rho": 2 * PLANE}, "z": 1j * PLANE})

REVISION_2 = {3501: ("B", 2)}
segy("uncounted.sgy", {3221: ("H", 0)})
segy("miscounted.sgy", {3221: ("H", 1500)})
segy("blanks.sgy", {3501: ("H", 0x4040), 3505: ("H", 0x4040)})
segy("unassigned.sgy", {3505: ("H", 77)})
segy("texts.sgy", {3501: ("B", 1), 3505: ("h", 2)}, texts=bytes(6400))
for encoding in "ascii", "cp037":
    segy(f"{encoding}.sgy", REVISION_2 | {3505: ("h", -1)},
         texts=("".ljust(3200) + "((SEG: EndText))".ljust(3200)).encode(encoding))
segy("extra20.sgy", REVISION_2 | {3507: ("I", 2), 3225: ("H", 6)}, dtype="f8", extra=2)
segy("extra21.sgy", REVISION_2 | {3502: ("B", 1), 3507: ("H", 1), 3509: ("H", 9)}, "<", extra=1)
segy("trailer.sgy", REVISION_2 | {3529: ("i", 1), 3225: ("H", 11)}, dtype="u2", trailer=bytes(3200))
segy("offset.sgy", REVISION_2 | {3521: ("Q", 3700), 3513: ("Q", 4), 3529: ("i", -1)},
     texts=bytes(100), trailer=bytes(6400))
segy("short.sgy", REVISION_2 | {3513: ("Q", 5)})
for order, name in ("<", "little"), (">", "big"):
    segy(f"{name}.su", {}, order)
    segy(f"{name}257.su", {}, order, values=1500.0 + np.arange(514).reshape(257, 2))
