"""Gradients of a misfit of the traces."""
from __future__ import annotations

import json
from typing import Any, Callable, Mapping, Union

import numpy
from numpy.typing import ArrayLike

from ._deck import DeckText, reals
from ._library import MISFIT_FUNCTION, BadInput, Error, Handle, Reals, pack, unpack
from ._solver import Deck, explaining, read_problem, warn
from ._worker import Progress, count_threads, perform

Misfit = Callable[[Reals, int], tuple[float, ArrayLike]]


def _of_function(problem: Handle, misfit: Misfit) -> Handle:
    """An exception cannot pass through the library, so it waits until that has failed."""
    raised: list[BaseException] = []

    def call(context: object, shot: int, samples: int, columns: int, traces: Any, value: Any, derivative: Any,
             error: object) -> int:
        try:
            shape = samples, columns
            value[0], given = misfit(numpy.ctypeslib.as_array(traces, shape).copy(), shot)
            given = reals(given, "the misfit's derivative")
            if given.shape != shape:
                raise BadInput(f"the misfit's derivative has the shape {given.shape}, not {shape}")
            numpy.ctypeslib.as_array(derivative, shape)[...] = given
        except BaseException as exception:
            raised.append(exception)
        return len(raised)

    try:
        return Handle("arrays", "pdw_problem_gradient_of", problem, MISFIT_FUNCTION(call), None)
    except Error:
        if raised:
            raise raised.pop() from None
        raise


def _conclude(deck: Deck, results: Handle, texts: list[DeckText]) -> tuple[float, dict[str, Reals]]:
    arrays, found = unpack(results)
    warn(json.loads(found["summary"])["warnings"], texts)
    gradients = {name: arrays[name] for name in ("speed", "density", "rho", "mu") if name in arrays}
    for name, values in gradients.items():
        array = deck["materials"]["default"][name].get("array") if isinstance(deck, Mapping) else None
        gradients[name] = values if array is None else values.reshape(numpy.shape(array))
    gradients["wavelet"] = arrays["wavelet"] if found["shot_names"] else arrays["wavelet"][0]
    return float(arrays["misfit"].sum()), gradients


def gradient(deck: Deck, observed: Union[ArrayLike, Misfit], *, threads: int | None = None,
             progress: Progress = True) -> tuple[float, dict[str, Reals]]:
    """The misfit of a deck's traces, and its derivatives by name.

    observed: traces in the shape of `run(deck).traces`. The misfit is half the sum of (traces - observed)^2,
        times the spacing of the samples. Or a function of one shot's traces[sample, column] and its index,
        which returns that shot's misfit and its derivative by those traces.

    "speed" and "density" are the derivatives by each sample of the default material's grids, in their shapes;
    "wavelet"[sample, source] is that by each source's wavelet at the times of the traces.
    """
    problem, texts = read_problem(deck)

    def work() -> Handle:
        if callable(observed):
            return _of_function(problem, observed)
        arrays = pack({"observed": reals(observed, "observed")})
        return Handle("arrays", "pdw_problem_gradient", problem, arrays)

    with explaining(texts):
        results = perform(work, count_threads(threads), progress)
    return _conclude(deck, results, texts)
