"""The functions of padewave.h, its errors and its objects. ctypes releases the GIL around each call."""
from __future__ import annotations

import ctypes
import weakref
from ctypes import POINTER, byref, c_bool, c_char_p, c_double, c_int, c_long, c_size_t, c_void_p
from pathlib import Path

import numpy
from numpy.typing import NDArray

Reals = NDArray[numpy.float64]
PROGRESS_FUNCTION = ctypes.CFUNCTYPE(c_bool, c_void_p, c_long, c_long)
MISFIT_FUNCTION = ctypes.CFUNCTYPE(c_int, c_void_p, c_int, c_size_t, c_int, *3 * [POINTER(c_double)],
                                   c_void_p)
_OUT = POINTER(c_void_p)
_ERROR_SIZE, _BAD_INPUT = 1024, 2

# name: (result, arguments). The last two are OpenMP's, which the library brings with it.
_SIGNATURES = {
    "pdw_version": (c_char_p, ()),
    "pdw_arrays_create": (c_int, (_OUT, c_char_p)),
    "pdw_arrays_add": (c_int, (c_void_p, c_char_p, c_int, POINTER(c_size_t), c_void_p, c_char_p)),
    "pdw_arrays_name": (c_char_p, (c_void_p, c_int)),
    "pdw_arrays_values": (c_void_p, (c_void_p, c_char_p, POINTER(c_int), POINTER(POINTER(c_size_t)))),
    "pdw_arrays_text": (c_char_p, (c_void_p, c_char_p)),
    "pdw_arrays_destroy": (None, (_OUT,)),
    "pdw_problem_create": (c_int, (c_char_p, c_void_p, _OUT, c_char_p)),
    "pdw_problem_read": (c_int, (c_char_p, _OUT, c_char_p)),
    "pdw_problem_watch": (None, (c_void_p, PROGRESS_FUNCTION, c_void_p)),
    "pdw_problem_run": (c_int, (c_void_p, c_char_p, c_bool, _OUT, c_char_p)),
    "pdw_problem_gradient": (c_int, (c_void_p, c_void_p, _OUT, c_char_p)),
    "pdw_problem_gradient_of": (c_int, (c_void_p, MISFIT_FUNCTION, c_void_p, _OUT, c_char_p)),
    "pdw_problem_destroy": (None, (_OUT,)),
    "pdw_solver_create": (c_int, (c_void_p, _OUT, c_char_p)),
    "pdw_solver_run": (c_int, (c_void_p, c_char_p, c_void_p, _OUT, c_char_p)),
    "pdw_solver_destroy": (None, (_OUT,)),
    "omp_get_max_threads": (c_int, ()),
    "omp_set_num_threads": (None, (c_int,)),
}


class Error(Exception):
    """The library has failed, and this is its message."""


class BadInput(Error, ValueError):
    """The deck, or a file or array that it names, is at fault."""


def _load() -> ctypes.CDLL:
    folder = Path(__file__).parent
    path = folder / "libpadewave.so"
    if not path.exists():
        raise ImportError(f"{folder} lacks the C library; install padewave with pip, or run 'make python'")
    try:
        library = ctypes.CDLL(str(path))
    except OSError as error:
        rows = [line.split() for line in (folder / "packages.txt").read_text("utf-8").splitlines()]
        packages = " ".join(row[1] for row in rows if row[:1] == ["build"])
        raise ImportError(f"padewave needs a system library that is missing, or of another version: {error}\n"
                          f"On Debian, this installs all that it needs: sudo apt-get install {packages}\n"
                          "A wheel fits only systems like the one that built it; elsewhere, install from the "
                          "source.") from None
    for name, (result, arguments) in _SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


lib = _load()


def decode(text: bytes) -> str:
    return text.decode(errors="replace")


def call(name: str, *arguments: object) -> None:
    """Calls a function that can fail, and raises its error."""
    error = ctypes.create_string_buffer(_ERROR_SIZE)
    status = getattr(lib, name)(*arguments, error)
    if status:
        raise (BadInput if status == _BAD_INPUT else Error)(decode(error.value))


class Handle:
    """A pdw_KIND, which the function `maker` makes from the arguments. It is destroyed with this object, and
    `parent` only after it."""

    def __init__(self, kind: str, maker: str, *arguments: object, parent: Handle | None = None) -> None:
        self._as_parameter_ = c_void_p()
        destroy = weakref.finalize(self, _destroy, kind, self._as_parameter_, parent)
        destroy.atexit = False  # a thread may still be using it then
        call(maker, *arguments, byref(self._as_parameter_))


def _destroy(kind: str, pointer: c_void_p, parent: Handle | None) -> None:
    getattr(lib, f"pdw_{kind}_destroy")(byref(pointer))


def pack(arrays: dict[str, Reals]) -> Handle:
    """A pdw_arrays with copies of these, which are in C order."""
    packed = Handle("arrays", "pdw_arrays_create")
    for name, array in arrays.items():
        shape = (c_size_t * array.ndim)(*array.shape)
        call("pdw_arrays_add", packed, name.encode(), array.ndim, shape, array.ctypes.data)
    return packed


def unpack(packed: Handle) -> tuple[dict[str, Reals], dict[str, str]]:
    """Copies of the arrays and the texts of a pdw_arrays."""
    arrays, texts = {}, {}
    index, rank, shape = 0, c_int(), POINTER(c_size_t)()
    while name := lib.pdw_arrays_name(packed, index):
        if values := lib.pdw_arrays_values(packed, name, byref(rank), byref(shape)):
            array = arrays[decode(name)] = numpy.empty(shape[:rank.value])
            ctypes.memmove(array.ctypes.data, values, array.nbytes)
        elif (text := lib.pdw_arrays_text(packed, name)) is not None:
            texts[decode(name)] = decode(text)
        index += 1
    return arrays, texts
