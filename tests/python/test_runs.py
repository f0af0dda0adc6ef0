"""Decks and arrays in; results, errors and warnings out."""
import contextlib
import json
import os
import pickle
import tempfile
from pathlib import Path
from typing import Any

import numpy

import padewave
from decks import assert_close, check, line, pulse

RICKER = {"type": "ricker", "frequency": 2}


def square(**changes: Any) -> dict[str, Any]:
    return {"mesh": {"box": {"from": [0, 0], "to": [2, 1], "cells": [4, 2]}, "order": 10},
            "initial": {"u": "cos(pi*x/2)*cos(pi*y)"}, "receivers": {"at": [0, 0]}, "time": {"end": 1},
            "tolerance": 1e-5, **changes}


def test_a_dict_gives_the_exact_solution_and_writes_nothing() -> None:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        result = padewave.run(line())
        assert not os.listdir()
    assert_close(result.traces, pulse(numpy.array([1, 1.5]), result.t[:, None]))
    assert_close(result.field, pulse(result.points[:, 0], 2))
    assert result.trace_names == ["near", "far"] and result.shot_names == [] and result.warnings == []
    assert result.summary["version"] == padewave.__version__
    assert result["traces"] is result.traces and "traces" in dir(result) and "spectra" not in result
    assert numpy.array_equal(pickle.loads(pickle.dumps(result)).traces, result.traces)
    with check.assertRaisesRegex(AttributeError, "no result 'spectra'; it has .*traces"):
        result.spectra


def test_a_deck_file_finds_its_own_files() -> None:
    with tempfile.TemporaryDirectory(suffix=" é") as folder:
        numpy.save(Path(folder, "speed.npy"), numpy.full(5, 1.25))
        speed = {"file": "speed.npy", "from": -4, "to": 4}
        Path(folder, "deck.yaml").write_text(json.dumps(line(materials={"default": {"speed": speed}})))
        result = padewave.run(Path(folder, "deck.yaml"))
        assert sorted(os.listdir(folder)) == ["deck.yaml", "speed.npy"]
    assert_close(result.traces[:, 0], pulse(1, result.t, 1.25))


def test_a_folder_holds_what_the_result_does() -> None:
    with tempfile.TemporaryDirectory() as folder:
        deck = line(receivers={"array": [[1], [1.5]]}, output={"pictures": False})
        result = padewave.run(deck, folder=folder)
        table = numpy.loadtxt(Path(folder, "traces.csv"), delimiter=",", skiprows=1)
        assert json.loads(Path(folder, "summary.json").read_text()) == result.summary
    assert numpy.array_equal(table, numpy.column_stack([result.t, result.traces]))
    assert_close(result.traces[:, 1], pulse(1.5, result.t))


def test_arrays_of_any_layout_equal_the_formula_that_they_sample() -> None:
    def traces(speed: object) -> Any:
        return padewave.run(square(materials={"default": {"speed": speed}}, output={"sample": 0.1},
                                   time={"end": 1, "steps": 10, "scheme": "pade8"}, tolerance=None)).traces

    x, y = numpy.meshgrid(numpy.linspace(0, 2, 9), numpy.linspace(0, 1, 5))
    speed, exact = 1 + x / 4 + y / 2, traces("1 + x/4 + y/2")
    for array in speed, numpy.asfortranarray(speed, ">f4"), speed[::-1].copy()[::-1], speed.tolist():
        assert_close(traces({"array": array, "spacing": numpy.float32(0.25)}), exact, 1e-10)
    assert_close(traces({"array": (16 * speed.T).astype(int), "transpose": numpy.bool_(True), "scale": 1 / 16,
                         "to": numpy.array([2, 1])}), exact, 1e-10)


def test_a_solver_serves_other_sources_and_receivers() -> None:
    solver = padewave.Solver(line(initial=None, sources={"at": 0, "wavelet": RICKER}, time={"end": 3}))
    first = solver.run()
    t = numpy.linspace(0, 3, 601)
    a = 2 * numpy.pi * (t - 0.9)
    table = numpy.column_stack([t, (1 - 2 * a**2) * numpy.exp(-a**2)])
    moved = solver.run(sources=[{"at": -1, "wavelet": {"array": table}}], receivers=[{"at": 0}, {"at": 0.5}])
    assert_close(moved.traces, first.traces, 2e-5)
    shots = solver.run(shots=[{"name": "a", "at": 0, "wavelet": RICKER},
                              {"name": "b", "at": 2.5, "wavelet": RICKER}])
    assert shots.shot_names == ["a", "b"]
    assert_close(shots.traces, numpy.array([first.traces, first.traces[:, ::-1]]), 2e-5)
    assert solver.run(shots=[{"at": 0, "wavelet": RICKER}]).traces.shape == (1, *first.traces.shape)
    assert numpy.array_equal(solver.run(sources=None).traces, first.traces)


def test_every_result_has_its_axes() -> None:
    output = {"frequencies": [0.5, 1], "far_field": {"angles": 6}, "maps": ["peak", "rms"],
              "snapshots": {"times": [0.5, 1, 2]}}
    source = {"at": [0.5, 0.5], "wavelet": {"type": "ricker", "frequency": 1}}
    deck = square(initial=None, pml=True, time={"end": 6}, tolerance=1e-2, verify=True, output=output,
                  mesh={"box": {"from": [0, 0], "to": [1, 1]}}, receivers={"at": [0.8, 0.5]})
    for shots, key, drive in ((), "sources", [source]), ((2,), "shots", [source, source]):
        result = padewave.run({**deck, key: drive})
        t, n, rows = len(result.t), len(result.points), len(result.energy_times)
        shared = {"t": (t,), "energy_times": (rows,), "points": (n, 2), "snapshot_times": (3,),
                  "frequencies": (2,), "angles": (6,), "verify_rounds": (len(result.verify_rounds), 7)}
        own = {"traces": (t, 1), "energy": (rows,), "field": (n,), "errors": (), "measured_errors": (1,),
               "unreached": (1,), "snapshots": (3, n), "snapshot_velocities": (3, n, 2), "peak": (n,),
               "rms": (n,), "spectra": (2, n), "transfer": (2, 1), "far_field": (2, 6),
               "cross_sections": (2, 2)}
        check.assertEqual({name: array.shape for name, array in result.items()},
                          {**shared, **{name: shots + shape for name, shape in own.items()}})
        assert result.spectra.dtype == result.transfer.dtype == result.far_field.dtype == complex


def test_text_arrives_unchanged() -> None:
    names = ["null", "é 𝜔", 'a: "b", #c', "f(", "1e3"]
    assert padewave.run(line(receivers=[{"name": name, "at": 1} for name in names])).trace_names == names


def test_bad_input_names_its_keys_and_its_cause() -> None:
    def grid(array: object) -> dict[str, Any]:
        return line(materials={"default": {"speed": {"array": array, "spacing": 4}}})

    loop: dict[str, Any] = {}
    loop["mesh"] = loop
    cases: list[tuple[Any, str]] = [
        (line(time={"end": 2, "shceme": "pade4"}), r"^deck\['time'\]\['shceme'\]: unknown key .*'scheme'"),
        (line(receivers=[{"at": 1}, {"at": 9}]), r"^deck\['receivers'\]\[1\].*outside"),
        (line(time={"end": float("nan")}), r"^deck\['time'\]\['end'\]"),
        (line(initial={"u": lambda x: x}), r"\['u'\].*function; write a formula"),
        (line(receivers={"name": "a\u2028b", "at": 1}), r"^deck\['receivers'\]\['name'\]: a name cannot"),
        (line(initial={"u": "1\0 + x"}), "NUL"),
        ({}, "'mesh' is missing"), (loop, "nested deeper"), ("absent.yaml", "absent.yaml"), ("a\0b", "path"),
        (grid([1, numpy.nan, 1]), r"\['speed'\]"), (grid([1, 1j]), "complex"), (grid([]), r"shape \(0,\)"),
        (grid([1]), "fewer than two"),
        (grid([[1], [1, 2]]), r"\['array'\]"), (grid(numpy.ones((2, 2, 2))), r"\['speed'\]"),
        (grid(numpy.ma.MaskedArray([1, 2], [False, True])), "masked"),  # type: ignore[no-untyped-call]
    ]
    for deck, message in cases:
        with check.assertRaisesRegex(padewave.BadInput, message):
            padewave.run(deck)
    with check.assertRaisesRegex(ValueError, "threads must be"):
        padewave.run(line(), threads=0)
    solver = padewave.Solver(line())
    with check.assertRaisesRegex(padewave.BadInput, r"^changes\['source'\]: unknown key"):
        solver.run(source=[])
    assert solver.run().trace_names == ["near", "far"]


def test_a_failure_is_not_called_bad_input() -> None:
    with check.assertRaisesRegex(padewave.Error, "not finite") as caught:
        padewave.run(line(initial={"u": "1e100*1e100*exp(-9*x^2)"}))
    assert not isinstance(caught.exception, padewave.BadInput)


def test_warnings_are_pythons_and_point_at_the_caller() -> None:
    with check.assertWarnsRegex(padewave.RunWarning, r"^deck\['output'\].*come after time.end") as caught:
        result = padewave.run(line(output={"snapshots": {"times": [1, 3]}}))
    assert caught.filename == __file__ and result.warnings == [str(caught.warning)]


def test_a_plot_shows_the_traces_and_covers_the_domain() -> None:
    result = padewave.run(line(shots=[{"name": "a"}, {"name": "b", "initial": {"u": "-exp(-9*x^2)"}}]))
    assert numpy.array_equal(result.plot("b").axes[0].lines[1].get_ydata(), result.traces[1, :, 1])
    with check.assertRaisesRegex(ValueError, "no shot 2"):
        result.plot(2)
    result = padewave.run(square(receivers={"from": [0, 0], "to": [0.5, 0.25], "count": 12}))
    figure = result.plot()
    figure.canvas.draw()
    assert numpy.array_equal(figure.axes[0].images[0].get_array(), result.traces)
    corners = numpy.array([path.vertices[:3] for path in figure.axes[1].collections[0].get_paths()])
    assert abs(abs(numpy.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2 - 2) < 1e-12
