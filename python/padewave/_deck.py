"""From a dict to the text of a deck, and the arrays that it names."""
from __future__ import annotations

import json
import numbers
import os
import re
from typing import Any, Mapping, Sequence

import numpy

from ._library import BadInput, Reals

Keys = tuple[object, ...]
_MOST_LEVELS = 32


def _quote(text: str) -> str:
    """JSON's escapes are YAML's too, but YAML needs more characters escaped."""
    return re.sub("[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]",
                  lambda match: f"\\u{ord(match[0]):04x}", json.dumps(text, ensure_ascii=False))


class DeckText:
    """Each value has a line of its own, so that the line in a message of the library tells its keys.
    `name` is what those messages call the text."""

    def __init__(self, name: str, deck: Mapping[str, Any]) -> None:
        self.arrays: dict[str, Reals] = {}
        self._name = name
        self._lines: list[str] = []
        self._keys: list[Keys] = []
        self._add("", deck, ())
        self.text = "\n".join(self._lines).rstrip(",").encode()

    def explain(self, message: str) -> str:
        """Puts deck['mesh']['order'] for deck:3, and drops a `mesh.order` that would repeat it."""
        def replace(match: re.Match[str]) -> str:
            if not 0 < int(match[1]) <= len(self._keys):
                return match[0]
            keys, rest = self._keys[int(match[1]) - 1], match[2] or ""
            return self._place(keys) + ("" if rest[2:] == ".".join(map(str, keys)) else rest)
        return re.sub(rf"(?<![\w/]){self._name}:(\d+)(: [^\s:]+(?=: ))?", replace, message)

    def _place(self, keys: Keys) -> str:
        return self._name + "".join(f"[{key!r}]" for key in keys)

    def _line(self, text: str, keys: Keys) -> None:
        self._lines.append(text)
        self._keys.append(keys)

    def _add(self, label: str, value: Any, keys: Keys) -> None:
        if len(keys) > _MOST_LEVELS:
            raise BadInput(f"{self._place(keys)}: nested deeper than the limit of {_MOST_LEVELS} levels")
        if keys[-1:] == ("array",) and value is not None:
            value = self._keep(value, self._place(keys))
        elif isinstance(value, (numpy.ndarray, numpy.generic)):
            value = value.tolist()
        elif isinstance(value, os.PathLike):
            value = os.fsdecode(value)
        if isinstance(value, Mapping):
            self._line(label + "{", keys)
            for key, item in value.items():
                self._add(_quote(str(key)) + ": ", item, (*keys, key))
            self._lines[-1] += "},"
        elif isinstance(value, Sequence) and not isinstance(value, (str, bytes)):
            self._line(label + "[", keys)
            for index, item in enumerate(value):
                self._add("", item, (*keys, index))
            self._lines[-1] += "],"
        else:
            self._line(f"{label}{_scalar(value, self._place(keys))},", keys)

    def _keep(self, value: Any, place: str) -> str:
        """Returns the array's name."""
        name = f"array {len(self.arrays) + 1}"
        self.arrays[name] = reals(value, place)
        return name


def reals(value: Any, place: str) -> Reals:
    try:
        array = numpy.asarray(value)
    except (TypeError, ValueError) as error:
        raise BadInput(f"{place}: {error}") from None
    if array.dtype.kind not in "biuf" or not array.ndim or not array.size:
        raise BadInput(f"{place}: this must be an array of real numbers, but it has the type "
                       f"{array.dtype} and the shape {array.shape}")
    if isinstance(value, numpy.ma.MaskedArray) and numpy.any(value.mask):
        raise BadInput(f"{place}: some values are masked; fill them in")
    return numpy.ascontiguousarray(array, numpy.float64)


def _scalar(value: object, place: str) -> str:
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, str):
        return _quote(value)
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    advice = "; write a formula as text, or sample it into an 'array'" if callable(value) else ""
    raise BadInput(f"{place}: a deck cannot hold a value of the type {type(value).__name__}{advice}")
