"""Running decks."""
from __future__ import annotations

import contextlib
import os
import threading
import warnings
from typing import Any, Iterator, Mapping, Union

from ._deck import DeckText
from ._library import BadInput, Error, Handle, lib, pack, unpack
from ._result import Result
from ._worker import HEAR_STEP, Progress, count_threads, perform

Path = Union[str, "os.PathLike[str]"]
Deck = Union[Path, Mapping[str, Any]]


class RunWarning(UserWarning):
    """A warning of the library. The result may miss the tolerance, or not be of the problem you meant."""


def _explain(message: str, texts: list[DeckText]) -> str:
    for text in texts:
        message = text.explain(message)
    return message


@contextlib.contextmanager
def explaining(texts: list[DeckText]) -> Iterator[None]:
    try:
        yield
    except Error as error:
        error.args = (_explain(str(error), texts),)
        raise


def _encode(path: Path) -> bytes:
    encoded = os.fsencode(path)
    if not encoded or b"\0" in encoded:
        raise BadInput(f"{path!r} is not a path")
    return encoded


def read_problem(deck: Deck) -> tuple[Handle, list[DeckText]]:
    texts = [DeckText("deck", deck)] if isinstance(deck, Mapping) else []
    if isinstance(deck, Mapping):
        with explaining(texts):
            problem = Handle("problem", "pdw_problem_create", texts[0].text, pack(texts[0].arrays))
        texts[0].arrays.clear()
    else:
        problem = Handle("problem", "pdw_problem_read", _encode(deck))
    lib.pdw_problem_watch(problem, HEAR_STEP, None)
    return problem, texts


def warn(messages: list[str], texts: list[DeckText]) -> list[str]:
    """For a function that a public one calls. Returns the messages as they were shown."""
    messages = [_explain(message, texts) for message in messages]
    for message in messages:
        warnings.warn(message, RunWarning, stacklevel=4)
    return messages


def _conclude(results: Handle, texts: list[DeckText]) -> Result:
    result = Result(*unpack(results))
    result.warnings = warn(result.warnings, texts)
    return result


def run(deck: Deck, folder: Path | None = None, *, resume: bool = False, threads: int | None = None,
        progress: Progress = True) -> Result:
    """Solves a deck: the path of a YAML file, or a dict with the same keys.

    folder: gets the files of `padewave run`. Without it, nothing is written.
    resume: goes on from the folder's checkpoint.
    threads: OpenMP's number, unless given.
    progress: whether a long run shows its steps on stderr; or a function of the steps done and all the steps.
    """
    problem, texts = read_problem(deck)
    path = None if folder is None else _encode(folder)
    with explaining(texts):
        results = perform(lambda: Handle("arrays", "pdw_problem_run", problem, path, resume),
                          count_threads(threads), progress)
    return _conclude(results, texts)


class Solver:
    """Plans and factors a deck once, for any number of runs. The arguments are those of `padewave.run`.

    The factors are freed with the last reference to the solver.
    """

    def __init__(self, deck: Deck, *, threads: int | None = None, progress: Progress = True) -> None:
        problem, self._texts = read_problem(deck)
        self._threads, self._progress, self._lock = count_threads(threads), progress, threading.Lock()
        with explaining(self._texts):
            self._handle = perform(lambda: Handle("solver", "pdw_solver_create", problem, parent=problem),
                                   self._threads, progress)

    def run(self, **changes: Any) -> Result:
        """Runs from t = 0 to the end. Threads that share a solver take turns.

        The deck's keys sources, incident, initial, exact, shots, receivers and output may be given for this
        run. Any of the first five replaces all five. One that is None counts as not given.
        """
        changes = {key: value for key, value in changes.items() if value is not None}
        text = DeckText("changes", changes)

        def work() -> Handle:
            with self._lock:
                return Handle("arrays", "pdw_solver_run", self._handle, text.text if changes else None,
                              pack(text.arrays))

        with explaining([*self._texts, text]):
            results = perform(work, self._threads, self._progress)
        return _conclude(results, [*self._texts, text])
