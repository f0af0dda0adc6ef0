"""What a run does to its process: signals, threads and memory."""
import contextlib
import ctypes
import gc
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy

import padewave
from decks import assert_close, check, endless, line, pulse


class Enough(Exception):
    pass


def stop(step: int, steps: int) -> None:
    assert 0 <= step < steps == 10**7
    if step:
        raise Enough


def test_a_long_run_shows_progress_and_ctrl_c_stops_it() -> None:
    script = f"import padewave; padewave.run({endless()})"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        try:
            assert process.stderr
            check.assertRegex(process.stderr.readline(), r"^padewave: +\d+%  step \d+ of 10000000$")
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
            assert process.stderr.read().endswith("KeyboardInterrupt\n")
        finally:
            process.kill()


def test_python_runs_during_the_steps_and_a_stopped_solver_serves_again() -> None:
    solver = padewave.Solver(endless(), progress=stop)
    for _ in range(2):
        with check.assertRaises(Enough):
            solver.run()
    assert threading.active_count() == 1


def test_a_burst_is_heard_and_can_be_stopped() -> None:
    def stop_burst(step: int, steps: int) -> None:
        assert 0 <= step < steps
        if step:
            raise Enough

    deck = {"mesh": {"interval": {"from": 0, "to": 3000}}, "boundaries": {"right": {"impedance": 1e6}},
            "sources": {"at": 0.3, "wavelet": {"type": "tone"}}, "time": {"steady": 1, "scheme": "leapfrog"}}
    with check.assertRaises(Enough):
        padewave.run(deck, progress=stop_burst)


def test_a_stopped_run_resumes_from_its_folder() -> None:
    def note(step: int, steps: int) -> None:
        heard.append(step)
        stop(step, steps)

    heard: list[int] = []
    with tempfile.TemporaryDirectory() as folder:
        with check.assertRaises(Enough):
            padewave.run(endless(), folder, progress=note)
        assert Path(folder, "checkpoint.h5").exists() and not Path(folder, "summary.json").exists()
        reached = heard[-1]
        heard.clear()
        with check.assertRaises(Enough):
            padewave.run(endless(), folder, resume=True, progress=note)
    assert heard[0] >= reached


def test_threads_may_share_a_solver_or_have_their_own() -> None:
    solver = padewave.Solver(line())

    def solve(k: int) -> None:
        receivers = {"at": k / 16}
        result = solver.run(receivers=receivers) if k % 2 else padewave.run(line(receivers=receivers))
        assert_close(result.traces[:, 0], pulse(k / 16, result.t))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(solve, range(16)))


def on_two_threads() -> padewave.Result:
    return padewave.run({"mesh": {"box": {"from": [0, 0], "to": [1, 1], "cells": 6}}, "time": {"end": 0.1},
                         "initial": {"u": "cos(pi*x)"}}, threads=2)


def test_a_process_may_fork_after_a_run() -> None:
    first = on_two_threads()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        second = pool.apply_async(on_two_threads).get(60)
    assert second.summary["threads"] == 2
    assert_close(second.field, first.field, 1e-12)


class MallocInfo(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in
                "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost".split()]


def in_use() -> Any:
    """The bytes of malloc, Python's blocks, and open files."""
    gc.collect()
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = MallocInfo
    info = mallinfo()
    return numpy.array([info.uordblks + info.hblkhd, sys.getallocatedblocks(), len(os.listdir("/dev/fd"))])


def growth_in_a_thousand_runs() -> Any:
    deck = line(mesh={"interval": {"from": -4, "to": 4, "cells": 2}, "order": 2}, tolerance=None,
                materials={"default": {"speed": {"array": [1, 1], "spacing": 8}}},
                time={"end": 1, "steps": 2, "scheme": "pade2"}, output={"sample": 0.5})

    driven = {**deck, "initial": None, "sources": {"at": 0, "wavelet": {"type": "ricker", "frequency": 0.2}},
              "time": {"end": 16, "steps": 40, "scheme": "leapfrog"}, "tolerance": 0.01,
              "output": {"sample": 4}}

    def run_twice(times: int) -> None:
        for count in range(times):
            padewave.run(deck)
            solver = padewave.Solver(deck)
            solver.run(receivers={"array": [1, 2]})
            with contextlib.suppress(padewave.BadInput):
                solver.run(receivers={"at": 9})
            if count % 5:  # a gradient's blocks are large enough to show in fewer rounds
                continue
            padewave.gradient(driven, lambda traces, shot: (0, traces))
            with contextlib.suppress(ZeroDivisionError):
                padewave.gradient(driven, lambda traces, shot: (1 / shot, traces))

    run_twice(20)
    before = in_use()
    run_twice(500)
    return in_use() - before


def test_a_thousand_runs_leak_nothing() -> None:
    # Malloc counts its caches of freed blocks, and its arenas for threads, as in use.
    plain = {**os.environ, "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0:glibc.malloc.arena_max=1"}
    script = "import test_process; print(*test_process.growth_in_a_thousand_runs())"
    growth = subprocess.check_output([sys.executable, "-B", "-W", "ignore", "-c", script], env=plain,
                                     cwd=Path(__file__).parent, text=True).split()
    print("bytes, blocks and files gained:", *growth)
    # One block lost in each round would be 16000 bytes of malloc's, or 500 blocks of Python's.
    assert all(numpy.array(growth, int) < [8000, 250, 1])
