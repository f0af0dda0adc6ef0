"""Refits the time constants of the cost model, src/plan/rates.h, to runs on this machine.

A run's summary.json gives the amount of each kind of work in its set-up and in its march, and the seconds
that each took. With A[phase, kind] the amounts and t[phase] the seconds, the seconds x per unit of work
minimise sum((A x / t - 1)^2) over x >= 0. Run it on a quiet machine.
"""

import argparse
import itertools
import json
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Deck = dict[str, Any]

RATES_HEADER = Path(__file__).resolve().parents[2] / "src/plan/rates.h"

# Rates are in units of work a second, and the rest in seconds a unit.
RATES = ("STREAMED_BYTES", "CACHED_FLOPS", "FACTOR_FLOPS", "REDUCTION_FLOPS")
NAMES = RATES + ("SECONDS_PER_NODE", "SECONDS_PER_RIM_NODE", "SECONDS_PER_ENTRY", "SECONDS_PER_SAMPLE",
                 "SECONDS_PER_SOLVE", "EXPLICIT_SECONDS_PER_NODE", "SECONDS_PER_SUM",
                 "SECONDS_PER_WRITTEN_VALUE", "SECONDS_PER_PICTURE")

# The entries of summary.json's "seconds" that make up each phase of its "work", with their signs.
CLOCKS = {"setup": {"setup": 1, "planning": -1, "factor": 1}, "march": {"march": 1},
          "outputs": {"total": 1, "setup": -1, "factor": -1, "march": -1}}

EXPLICIT_SCHEMES = ("leapfrog", "leapfrog-warped", "rk4")

# A shorter phase is mostly start-up and the clock's noise, which the model does not count.
SHORTEST_SECONDS = 0.02


class RefitError(Exception):
    """A failure that the user can act on."""


@dataclass(frozen=True)
class Phase:
    """The set-up, the march or the outputs of one run."""

    name: str
    amounts: list[float]  # in the order of NAMES
    seconds: float


# Decks


def order_in_time(scheme: str) -> int:
    return int(re.findall(r"\d+", scheme)[0])


def make_deck(dimension: int, cells: int, order: int, scheme: str, steps: int, *, varying: bool = False,
              pml: bool = False, shots: int = 1, wall_data: bool = False) -> Deck:
    """Cells of size 1 and a speed near 1, with a field that fills them, so that no work is skipped."""
    wavenumber = order / 2
    # Leapfrog and rk4 are stable below about 2 / order^2; an implicit step is about as long as a tolerance of
    # 1e-4 allows.
    dt = 0.5 / order**2 if scheme in EXPLICIT_SCHEMES else 0.4 * order_in_time(scheme) / wavenumber
    y = "y" if dimension == 2 else "0"
    mesh = ({"box": {"from": [0, 0], "to": [cells, cells], "cells": cells}} if dimension == 2
            else {"interval": {"from": 0, "to": cells, "cells": cells}})
    deck: Deck = {
        "mesh": {**mesh, "order": order},
        "materials": {"default": {"rho": f"1 + 0.1*sin(0.37*x + 0.113*{y})" if varying else 1, "mu": 1}},
        "initial": {"u": f"cos({0.8 * wavenumber}*x)*cos({0.6 * wavenumber}*{y})"},
        "receivers": [{"at": [0.31 * cells] * dimension}],
        "time": {"end": steps * dt, "scheme": scheme, "steps": steps},
        "output": {"sample": steps * dt / 100, "pictures": False, "checkpoint": False},
    }
    if pml:
        deck["pml"] = {"thickness": 3, "layers": 3}
    if shots > 1:
        deck["shots"] = [{"from": [0.2 * cells] * dimension, "to": [0.7 * cells] * dimension, "count": shots,
                          "wavelet": {"type": "ricker", "frequency": wavenumber / 15}}]
    if wall_data:
        value = f"sin({wavenumber}*t - 0.3*x - 0.4*{y})*(1 - exp(-t^2))"
        deck["boundaries"] = {"default": {"type": "neumann", "value": value}}
    return deck


def for_setup(deck: Deck) -> Deck:
    """The same operator, with one step, and a point source, whose planning is quick."""
    plain = {key: value for key, value in deck.items() if key not in ("initial", "boundaries")}
    source = {"at": deck["receivers"][0]["at"], "wavelet": {"type": "ricker", "frequency": 0.2}}
    dt = deck["time"]["end"] / deck["time"]["steps"]  # kept, since a longer step makes the factor dearer
    return {**plain, "sources": [source], "time": {**deck["time"], "end": dt, "steps": 1},
            "output": {**deck["output"], "sample": dt}}


def spread_of_decks() -> dict[str, Deck]:
    """Each constant takes a large share of the time in some of these, and a small one in others."""
    return {
        "1D, tiny, pade4": make_deck(1, 4, 4, "pade4", 100000),
        "1D, tiny, ls5-2": make_deck(1, 8, 6, "ls5-2", 20000),
        "1D, order 16, pade10": make_deck(1, 500, 16, "pade10", 2000),
        "1D, order 8, ls7-3": make_deck(1, 2000, 8, "ls7-3", 400),
        "1D, varying, pade8": make_deck(1, 5000, 10, "pade8", 300, varying=True),
        "1D, leapfrog": make_deck(1, 4000, 8, "leapfrog", 5000),
        "uniform, order 4, pade6": make_deck(2, 100, 4, "pade6", 60),
        "uniform, order 8, pade16": make_deck(2, 50, 8, "pade16", 30),
        "uniform, order 14, pade10": make_deck(2, 30, 14, "pade10", 40),
        "uniform, order 8, ls5-2": make_deck(2, 50, 8, "ls5-2", 40),
        "uniform, order 2, ls3-1": make_deck(2, 150, 2, "ls3-1", 30),
        "varying, order 1, pade4": make_deck(2, 250, 1, "pade4", 40, varying=True),
        "varying, order 3, ls5-2": make_deck(2, 90, 3, "ls5-2", 20, varying=True),
        "varying, order 2, pade8": make_deck(2, 150, 2, "pade8", 30, varying=True),
        "varying, order 4, pade12": make_deck(2, 90, 4, "pade12", 20, varying=True),
        "varying, order 8, pade4": make_deck(2, 50, 8, "pade4", 60, varying=True),
        "varying, order 8, pade20": make_deck(2, 36, 8, "pade20", 20, varying=True),
        "varying, order 10, pade10": make_deck(2, 40, 10, "pade10", 25, varying=True),
        "varying, order 16, pade8": make_deck(2, 16, 16, "pade8", 40, varying=True),
        "varying, order 6, ls3-1": make_deck(2, 60, 6, "ls3-1", 40, varying=True),
        "varying, order 12, ls7-3": make_deck(2, 24, 12, "ls7-3", 15, varying=True),
        "PML, uniform, pade12": make_deck(2, 30, 8, "pade12", 40, pml=True),
        "PML, varying, pade8": make_deck(2, 24, 10, "pade8", 40, varying=True, pml=True),
        "PML, order 4, pade10": make_deck(2, 50, 4, "pade10", 40, varying=True, pml=True),
        "PML, varying, ls5-1": make_deck(2, 30, 6, "ls5-1", 50, varying=True, pml=True),
        "8 shots, uniform, pade8": make_deck(2, 30, 8, "pade8", 30, shots=8),
        "16 shots, varying, pade10": make_deck(2, 24, 10, "pade10", 15, varying=True, shots=16),
        "4 shots, varying, ls5-2": make_deck(2, 30, 6, "ls5-2", 30, varying=True, shots=4),
        "wall data, order 4, pade8": make_deck(2, 6, 4, "pade8", 5000, wall_data=True),
        "wall data, order 8, pade20": make_deck(2, 8, 8, "pade20", 500, wall_data=True),
        "wall data, order 6, ls5-1": make_deck(2, 6, 6, "ls5-1", 2000, wall_data=True),
        "uniform, order 4, leapfrog": make_deck(2, 100, 4, "leapfrog", 800),
        "varying, order 10, leapfrog": make_deck(2, 40, 10, "leapfrog", 800, varying=True),
        "varying, order 8, leapfrog-warped": make_deck(2, 50, 8, "leapfrog-warped", 2000, varying=True),
        "uniform, order 12, leapfrog-warped": make_deck(2, 30, 12, "leapfrog-warped", 2000),
        "PML, varying, rk4": make_deck(2, 30, 8, "rk4", 300, varying=True, pml=True),
    }


def decks_with_outputs() -> dict[str, Deck]:
    """One run with each of the dear outputs."""
    outputs: dict[str, Deck] = {
        "spectra": {"frequencies": [0.1 * k for k in range(1, 21)]},
        "maps": {"maps": ["peak", "rms"]},
        "snapshots": {"snapshots": {"every": 1}},
        "table": {"sample": 1e-4},
        "animation": {"animation": True},
        "pictures": {"pictures": True, "frequencies": [0.5, 0.6, 0.7]},
    }
    deck = make_deck(2, 30, 8, "pade12", 40)
    return {name: {**deck, "output": {**deck["output"], **more}} for name, more in outputs.items()}


# Measuring


def run_once(program: str, name: str, deck: Deck) -> Any:
    """The summary of a run on one thread. JSON is YAML, so the deck is written as that."""
    with tempfile.TemporaryDirectory(prefix="padewave-refit-") as folder:
        path, results = Path(folder, "deck.yaml"), Path(folder, "out")
        path.write_text(json.dumps(deck))
        run = subprocess.run([program, "run", str(path), "-o", str(results), "--threads", "1", "--quiet"],
                             capture_output=True, text=True)
        if run.returncode:
            raise RefitError(f"the deck '{name}' failed with status {run.returncode}:\n{run.stderr.strip()}")
        return json.loads((results / "summary.json").read_text())


def measure(program: str, name: str, deck: Deck, phase: str, repeats: int) -> Phase:
    """A phase at its quickest: whatever else the machine does can only add time."""
    summaries = [run_once(program, name, deck) for _ in range(repeats)]
    try:
        seconds = min(sum(sign * summary["seconds"][key] for key, sign in CLOCKS[phase].items())
                      for summary in summaries)
        amounts = [summaries[0]["work"][phase][kind.lower()] for kind in NAMES]
    except KeyError as key:
        raise RefitError(f"the summary.json of {program} lacks {key}") from None
    return Phase(f"{name}: {phase}", amounts, seconds)


# Fitting


def nonnegative_fit(shares: Array) -> Array:
    """The x >= 0 of least |shares x - 1|.

    It is the unconstrained solution on the columns where it is positive, and thirteen columns have few enough
    subsets to try them all.
    """
    rows, columns = shares.shape
    best, least = np.zeros(columns), float(rows)
    for subset in itertools.product((False, True), repeat=columns):
        if not any(subset):
            continue
        x, chosen = np.zeros(columns), np.array(subset)
        x[chosen] = np.linalg.lstsq(shares[:, chosen], np.ones(rows), rcond=None)[0]
        residual = float(np.sum((shares @ x - 1)**2))
        if np.all(x[chosen] > 0) and residual < least:
            best, least = x, residual
    return best


def unit_seconds(constants: dict[str, float]) -> Array:
    return np.array([1 / constants[name] if name in RATES else constants[name] for name in NAMES])


def work_per_second(phases: list[Phase]) -> Array:
    """Times unit_seconds, this gives each phase's ratio of predicted to measured time."""
    return np.array([[amount / phase.seconds for amount in phase.amounts] for phase in phases])


def refit(phases: list[Phase]) -> dict[str, float]:
    """The new constants, to three digits. Work that the fit finds free has an infinite rate, or 0 seconds."""
    shares = work_per_second(phases)
    scales = np.linalg.norm(shares, axis=0)  # the amounts span many decades
    for name, scale in zip(NAMES, scales):
        if scale == 0:
            raise RefitError(f"no timed phase has any {name.lower()}, so {name} cannot be fitted")
    new = {}
    for name, x in zip(NAMES, nonnegative_fit(shares / scales) / scales):
        value = x if name not in RATES else 1 / x if x > 0 else np.inf
        new[name] = float(f"{value:.3g}")
    return new


# The header


def definition(name: str) -> re.Pattern[str]:
    return re.compile(rf"(\b{name} = )([0-9.eE+-]+)(?=[;,])")


def read_constants(header: Path) -> dict[str, float]:
    text, constants = header.read_text(), {}
    for name in NAMES:
        matches = definition(name).findall(text)
        if len(matches) != 1:
            raise RefitError(f"{header} must define {name} once, as a number")
        constants[name] = float(matches[0][1])
    return constants


def literal(value: float) -> str:
    """With an exponent that is a multiple of three, as in 14e9 and 2.5e-9."""
    if not 0 < value < np.inf:
        return f"{value:g}"
    exponent = 3 * (int(f"{value:e}".split("e")[1]) // 3)
    return f"{value / 10.0**exponent:g}e{exponent}"


def write_constants(header: Path, constants: dict[str, float]) -> None:
    text = header.read_text()
    for name, value in constants.items():
        # C has no literal for an infinite rate; this one is as good.
        text = definition(name).sub(rf"\g<1>{literal(min(value, 1e30))}", text)
    header.write_text(text)


# Reporting


def report(phases: list[Phase], old: dict[str, float], new: dict[str, float]) -> None:
    before, after = (work_per_second(phases) @ unit_seconds(constants) for constants in (old, new))
    print(f"{'predicted over measured':38}{'seconds':>9}{'old':>9}{'new':>9}")
    for phase, old_ratio, new_ratio in zip(phases, before, after):
        print(f"{phase.name:38}{phase.seconds:9.3f}{old_ratio:9.2f}{new_ratio:9.2f}")

    print(f"\n{'constant':38}{'old':>9}{'new':>9}")
    for name, seconds in zip(NAMES, unit_seconds(new)):
        note = "" if seconds else "   these runs show no cost for this work"
        print(f"{name:38}{literal(old[name]):>9}{literal(new[name]):>9}{note}")

    print(f"\n{'predicted over measured':38}{'median':>9}{'worst':>9}")
    for label, ratios in (("old", before), ("new", after)):
        worst = int(np.argmax(np.abs(np.log(np.maximum(ratios, 1e-300)))))
        print(f"{label:38}{np.median(ratios):9.2f}{ratios[worst]:9.2f}   {phases[worst].name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the padewave program to time")
    parser.add_argument("--write", action="store_true", help="put the new constants in the header")
    parser.add_argument("--header", type=Path, default=RATES_HEADER, help="default: src/plan/rates.h")
    parser.add_argument("--repeats", type=int, default=1, help="keep the quickest of this many runs")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")

    old, decks = read_constants(options.header), spread_of_decks()
    phases: list[Phase] = []
    for number, (name, deck) in enumerate(decks.items(), 1):
        print(f"[{number}/{len(decks)}] {name}", file=sys.stderr)
        phases.append(measure(options.program, name, deck, "march", options.repeats))
        if deck["time"]["scheme"] not in EXPLICIT_SCHEMES:  # whose set-up is counted only roughly
            phases.append(measure(options.program, name, for_setup(deck), "setup", options.repeats))
    phases += [measure(options.program, name, deck, "outputs", options.repeats)
               for name, deck in decks_with_outputs().items()]
    phases = [phase for phase in phases if phase.seconds >= SHORTEST_SECONDS]
    if len(phases) < len(NAMES):
        raise RefitError(f"only {len(phases)} phases took long enough to time")

    new = refit(phases)
    report(phases, old, new)
    if options.write:
        write_constants(options.header, new)
        print(f"\nWrote {options.header}. Plans may change with it: run the tests.")


if __name__ == "__main__":
    try:
        main()
    except (RefitError, OSError) as error:
        sys.exit(f"refit_costs: {error}")
