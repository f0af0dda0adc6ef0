"""The results of a run."""
from __future__ import annotations

import json
from typing import Any, Iterator, Mapping

import numpy
from numpy.typing import NDArray

from ._library import Reals
from ._plot import plot

# These have no axis of shots; and these have a last axis of a real and an imaginary part.
_SHARED = {"t", "energy_times", "points", "verify_rounds", "snapshot_times", "frequencies", "angles",
           "spectrum_frequencies", "grid_x", "grid_y"}
_COMPLEX = {"spectra", "transfer", "far_field", "spectrum", "grid_spectra"}


class Result(Mapping[str, NDArray[Any]]):
    """The arrays of a run by name, as `result.traces` or `result["traces"]`; `list(result)` names them.

    Only a deck with `shots` gives them a first axis of shots, whose names are in `shot_names`.
    """

    def __init__(self, arrays: dict[str, Reals], texts: dict[str, str]) -> None:
        self.summary: dict[str, Any] = json.loads(texts["summary"])
        self.warnings: list[str] = list(self.summary["warnings"])
        self.trace_names: list[str] = texts["trace_names"].split("\n")[:-1]
        self.shot_names: list[str] = texts["shot_names"].split("\n")[:-1]
        self._arrays = {name: self._shape(name, array) for name, array in arrays.items()}

    def _shape(self, name: str, array: NDArray[Any]) -> NDArray[Any]:
        if name in _COMPLEX:
            array = array.view(numpy.complex128)
        if name in _COMPLEX or name == "energy":
            array = array[..., 0]
        return array if self.shot_names or name in _SHARED else array[0, ...]

    def _lack(self, name: str) -> str:
        return f"this run has no result {name!r}; it has {', '.join(self)}"

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            raise KeyError(self._lack(name))
        return self._arrays[name]

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._arrays:
            raise AttributeError(self._lack(name))
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        return f"<padewave.Result: {', '.join(f'{name} {array.shape}' for name, array in self.items())}>"

    def plot(self, shot: int | str = 0) -> Any:
        """Draws one shot's traces and its field at the end time. Returns the figure, which is pyplot's."""
        if isinstance(shot, str) and shot in self.shot_names:
            shot = self.shot_names.index(shot)
        count = len(self.shot_names) or 1
        if isinstance(shot, str) or not -count <= shot < count:
            raise ValueError(f"this run has no shot {shot!r}")
        arrays = {name: array[shot] if self.shot_names and name not in _SHARED else array
                  for name, array in self.items()}
        return plot(arrays, self.trace_names, self.summary, self.shot_names[shot] if self.shot_names else "")
