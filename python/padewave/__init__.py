"""Acoustic waves in 1D and 2D, solved to the error that you state.

    result = padewave.run("deck.yaml")    # or a dict with the deck's keys
    result.t, result.traces, result.summary
    result.plot()
    misfit, gradient = padewave.gradient(deck, observed)
"""
from ._gradient import gradient
from ._library import BadInput, Error, lib as _lib
from ._result import Result
from ._solver import RunWarning, Solver, run

__all__ = ["BadInput", "Error", "Result", "RunWarning", "Solver", "gradient", "run"]
__version__: str = _lib.pdw_version().decode()
