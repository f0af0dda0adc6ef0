"""Long calls go to a thread of their own, so that the caller's is free to show progress and answer Ctrl-C.
OpenMP's threads end with that one, so a process may fork between runs."""
from __future__ import annotations

import operator
import sys
import threading
import time
from typing import Callable, Union

from ._library import PROGRESS_FUNCTION, BadInput, Handle, lib

Progress = Union[bool, Callable[[int, int], object]]
_POLL_SECONDS, _QUIET_SECONDS, _SECONDS_BETWEEN_LINES = 0.1, 2, 30


class _Worker(threading.Thread):
    def __init__(self, work: Callable[[], Handle], threads: int) -> None:
        super().__init__(name="padewave", daemon=True)
        self.work, self.threads = work, threads
        self.outcome: Handle | BaseException | None = None
        self.steps: tuple[int, int] | None = None  # done, and in all
        self.must_stop = False
        self.has_ended = threading.Event()

    def run(self) -> None:
        try:
            lib.omp_set_num_threads(self.threads)
            self.outcome = self.work()
        except BaseException as error:
            self.outcome = error
        finally:
            del self.work
            self.has_ended.set()


def _hear_step(context: object, step: int, steps: int) -> bool:
    worker = threading.current_thread()
    assert isinstance(worker, _Worker)
    worker.steps = step, steps
    return not worker.must_stop


HEAR_STEP = PROGRESS_FUNCTION(_hear_step)


class _Display:
    """One line that is rewritten, in a terminal or a notebook; in a log, a new line now and then."""

    def __init__(self) -> None:
        self.rewrites = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
        self.due = time.monotonic() + _QUIET_SECONDS
        self.width = 0

    def __call__(self, step: int, steps: int) -> None:
        if time.monotonic() < self.due or not sys.stderr:
            return
        line = f"padewave: {100 * step // steps:3}%  step {step} of {steps}"
        if self.rewrites:
            self.width = max(self.width, len(line))
        else:
            self.due = time.monotonic() + _SECONDS_BETWEEN_LINES
        print(line.ljust(self.width), end="\r" if self.rewrites else "\n", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print(" " * self.width, end="\r", file=sys.stderr, flush=True)


def count_threads(threads: int | None) -> int:
    if threads is None:
        return int(lib.omp_get_max_threads())
    if not 1 <= operator.index(threads) <= 1024:
        raise BadInput(f"threads must be from 1 to 1024, not {threads}")
    return operator.index(threads)


def perform(work: Callable[[], Handle], threads: int, progress: Progress) -> Handle:
    """Returns or raises what `work` does. An exception in this thread stops the work before its next step."""
    worker, display = _Worker(work, threads), _Display()
    show = progress if callable(progress) else display if progress else None
    try:
        worker.start()
        while not worker.has_ended.wait(_POLL_SECONDS):
            if show is not None and worker.steps:
                show(*worker.steps)
        if isinstance(worker.outcome, Handle):
            return worker.outcome
        assert worker.outcome
        raise worker.outcome
    finally:
        worker.must_stop = True
        if worker.is_alive():
            worker.join()
        display.clear()
        worker.outcome = None  # an exception's traceback leads back here, and would keep the factors alive
