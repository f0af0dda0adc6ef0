"""Gradients against central differences of plain runs, and against an exact solution."""
import importlib
import importlib.util
import warnings
from typing import Any

import numpy

import padewave
from decks import assert_close, check

RICKER: dict[str, Any] = {"type": "ricker", "frequency": 2}
SAMPLE = 0.02
X, Y = numpy.meshgrid(numpy.linspace(0, 1, 11), numpy.linspace(0, 0.8, 9))
SPEED, DENSITY = 1.1 + 0.1 * numpy.sin(3 * X + 2 * Y), 1.3 + 0.2 * numpy.cos(2 * X - 3 * Y)
Deck = dict[str, Any]
PROFILES = {"speed": SPEED[0], "density": DENSITY[0]}
LAYERS: Deck = {"thickness": 0.3, "layers": 1, "strength": 2}
dice = numpy.random.default_rng(1)


def box(tolerance: float, scheme: str = "leapfrog-warped", **changes: Any) -> Deck:
    """The record ends while the waves still pass."""
    return {"mesh": {"box": {"from": [0, 0], "to": [1, 0.8], "cells": [4, 3]}, "order": 8},
            "inversion": {"speeds": [0.9, 1.4]}, "pml": LAYERS,
            "sources": [{"at": [0.22, 0.31], "wavelet": RICKER}],
            "receivers": [{"at": [0.85, 0.6]}, {"at": [0.7, 0.1]}], "time": {"end": 1.6, "scheme": scheme},
            "tolerance": tolerance, "output": {"sample": SAMPLE}, **changes}


def line(tolerance: float, scheme: str = "leapfrog-warped", **changes: Any) -> Deck:
    return box(tolerance, scheme, **{"mesh": {"interval": {"from": 0, "to": 1}}, "pml": True,
                                     "sources": [{"at": 0.2, "wavelet": RICKER}],
                                     "receivers": [{"at": 0.85}, {"at": 0.6}], **changes})


def fill(deck: Deck, grids: dict[str, Any], **material: Any) -> Deck:
    placed = {name: {"array": values, "spacing": 0.1} for name, values in grids.items()}
    return {**deck, "materials": {**deck.get("materials", {}), "default": {**material, **placed}}}


def quietly(function: Any, *arguments: Any) -> Any:
    """The meshes are coarse, to be quick, and a gradient is that of the misfit on the same mesh."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", padewave.RunWarning)
        return function(*arguments, progress=False)


def assert_differences_agree(deck: Deck, grids: dict[str, Any], offset: float = 0, **material: Any) -> None:
    """Along noise in all samples, and along one sample on the edge, which the layers continue. The observed
    traces are noisy too, and are offset by that many times their peak."""
    def traces(changed: dict[str, Any]) -> Any:
        return quietly(padewave.run, fill(deck, {**grids, **changed}, **material)).traces

    here = traces({})
    observed = 0.8 * numpy.roll(here, 1, axis=-2) + 0.05 * abs(here).max() * dice.standard_normal(here.shape)
    observed += offset * abs(here).max()
    misfit, gradient = quietly(padewave.gradient, fill(deck, grids, **material), observed)
    assert abs(misfit / (SAMPLE * ((here - observed)**2).sum() / 2) - 1) < 1e-12
    step = 3e-3 if deck["tolerance"] > 1e-4 else 3e-5  # the first is above the noise of single precision
    for name, values in grids.items():
        assert gradient[name].shape == values.shape
        spike = numpy.zeros_like(values)
        spike[..., -1:][len(values) // 2 if values.ndim == 2 else 0] = 1
        for direction in dice.standard_normal(values.shape), spike:
            above, below = (traces({name: values + h * direction}) - observed for h in (step, -step))
            difference = SAMPLE * (above**2 - below**2).sum() / (4 * step)
            terms = gradient[name] * direction  # along noise, their sum may happen to be far below their norm
            error = abs(terms.sum() - difference) / max(abs(difference), float(numpy.linalg.norm(terms)))
            assert error < 10 * deck["tolerance"], f"the gradient by {name} is off by {error}"


def test_speed_and_density_in_layers_match_central_differences() -> None:
    for tolerance in 1e-3, 1e-6:
        assert_differences_agree(box(tolerance), {"speed": SPEED, "density": DENSITY})


def test_an_offset_in_the_observed_traces_does_not_magnify_the_fields_rounding() -> None:
    for tolerance in 1e-4, 1e-6:
        assert_differences_agree(line(tolerance, time={"end": 4, "scheme": "rk4"}), PROFILES, offset=30)


def test_an_offset_is_warned_of_where_implicit_steps_magnify_it() -> None:
    def is_warned(scheme: str, offset: float) -> bool:
        deck = fill(line(1e-3, scheme), PROFILES)
        here = quietly(padewave.run, deck).traces
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            padewave.gradient(deck, 0.5 * here + offset * abs(here).max())
        return any("an offset or a drift" in str(each.message) for each in caught)

    assert is_warned("pade10", 30) and not is_warned("pade10", 0.5) and not is_warned("leapfrog-warped", 30)


def test_a_residual_of_noise_alone_serves_an_implicit_scheme_too() -> None:
    deck = line(1e-3, time={"end": 4, "scheme": "pade10"})
    weights = numpy.random.default_rng(1).standard_normal((201, 2))

    def misfit(density: Any) -> Any:
        return (weights * quietly(padewave.run, fill(deck, {**PROFILES, "density": density})).traces).sum()

    differences = numpy.array([(misfit(DENSITY[0] + h) - misfit(DENSITY[0] - h)) / 2e-4
                               for h in 1e-4 * numpy.eye(11)])
    _, gradient = quietly(padewave.gradient, fill(deck, PROFILES), lambda u, shot: (0, weights))
    error = numpy.linalg.norm(gradient["density"] - differences) / numpy.linalg.norm(differences)
    assert error < 10 * deck["tolerance"], error


def test_the_traces_are_in_proportion_to_the_density_at_the_least_tolerances_too() -> None:
    weights = numpy.random.default_rng(2).standard_normal((81, 2))
    deck = fill(line(1e-10, pml=False), PROFILES)
    misfit, gradient = quietly(padewave.gradient, deck, lambda u, shot: ((weights * u).sum(), weights))
    assert abs(gradient["density"] @ PROFILES["density"] / misfit - 1) < 1e-8


def test_a_uniform_model_has_a_gradient_too() -> None:
    assert_differences_agree(box(1e-6, pml=False), {"speed": 1 + 0 * X, "density": 2 + 0 * X})


def test_each_family_of_schemes_serves() -> None:
    tolerances = {"pade10": 1e-6, "pade12-fitted": 1e-6, "ls7-3": 1e-3, "rk4": 1e-6, "leapfrog": 1e-3}
    for scheme, tolerance in tolerances.items():
        assert_differences_agree(line(tolerance, scheme), PROFILES)
    assert_differences_agree(box(1e-3, "pade8"), {"density": DENSITY, "speed": SPEED})


def test_a_scheme_that_is_left_open_gives_the_misfit_of_a_run() -> None:
    deck = box(1e-6, time={"end": 1.6}, inversion=None, sources=None, pml=False,
               shots=[{"at": [0.2, y], "wavelet": RICKER} for y in (0.3, 0.5)])
    speed = 1 + X / 4 + Y / 8 + dice.random(X.shape) / 1000
    assert "leapfrog" not in quietly(padewave.run, fill(deck, {"speed": speed})).summary["scheme"]
    assert_differences_agree(deck, {"speed": speed})


def test_loss_that_varies_or_follows_the_speed_under_a_free_surface() -> None:
    surface: Deck = {"boundaries": {"top": "soft"}, "pml": {"sides": ["right"], **LAYERS}}
    assert_differences_agree(box(1e-3, **surface), {"speed": SPEED}, q=15)
    assert_differences_agree(line(1e-6, "pade10"), PROFILES, q="10 + 40*x^2")
    assert_differences_agree(line(1e-6, "pade10"), {"speed": SPEED[0]},
                             absorption={"db": 5, "frequency": 2, "power": 1.2})


def test_absorbing_walls_follow_the_medium() -> None:
    walls: Deck = {"boundaries": {"right": "absorbing"}}
    assert_differences_agree(line(1e-6, "pade10", pml=False, **walls), PROFILES)
    pml = {"sides": ["top"], **LAYERS}
    assert_differences_agree(box(1e-3, pml=pml, **walls), {"speed": SPEED})


def test_a_wall_that_depends_on_frequency_stays_as_it_is() -> None:
    wall = {"impedance": {"resistance": 500, "mass": 40, "stiffness": 6000}}
    assert_differences_agree(line(1e-6, "pade10", pml=False, boundaries={"right": wall}), {"speed": SPEED[0]})


def test_a_body_of_revolution() -> None:
    deck = box(1e-6, sources=[{"at": [0, 0.3], "wavelet": RICKER}],
               receivers=[{"at": [0, 0.7]}, {"at": [0.8, 0.2]}], pml={"sides": ["right", "top"], **LAYERS})
    deck["mesh"]["axisymmetric"], deck["time"]["end"] = True, 2
    assert_differences_agree(deck, {"speed": SPEED, "density": DENSITY})


def test_shots_velocities_and_a_shape_that_stays_fixed() -> None:
    face = {"sources": [{"from": [0.1, 0.2], "to": [0.1, 0.5], "velocity": RICKER}]}
    shots = [{"at": [0.5, 0.7], "wavelet": RICKER}, face, {"boundaries": {"left": {"value": RICKER}}}]
    mesh = {"box": {"from": [0, 0], "to": [1, 0.8]}, "order": 4,
            "shapes": [{"name": "rock", "circle": {"centre": [0.5, 0.4], "radius": 0.2}}]}
    deck = box(1e-2, "pade6", mesh=mesh, materials={"rock": {"speed": 2}}, sources=None, shots=shots,
               pml=False, boundaries={"left": "dirichlet"},
               receivers=[{"at": [0.85, 0.6], "velocity": True}])
    assert_differences_agree(deck, {"speed": SPEED})
    assert_differences_agree(line(1e-6, receivers=[{"at": 0.8, "velocity": True}]), {"speed": SPEED[0]})


def test_monotone_curves_and_rho_and_mu_need_no_bounds() -> None:
    deck = line(1e-6, mesh={"interval": {"from": 0, "to": 1, "cells": 5}}, inversion=None, pml=False)
    rough = 1 + 0.3 * dice.random((2, 11))
    assert_differences_agree(deck, {"rho": rough[0], "mu": rough[1]})


def test_a_pulse_on_a_line_has_the_exact_derivatives() -> None:
    """u = density speed w(t - x / speed) / 2, and the misfit is the sum of u times some weights."""
    def pulse(t: Any) -> Any:
        a = 2 * numpy.pi * (t - 0.9)
        return (1 - 2 * a**2) * numpy.exp(-a**2)

    def exact(speed: complex) -> Any:
        return (weights[:, 0] * 3 * speed * pulse(t - 0.6 / speed) / 2).sum()

    t = SAMPLE * numpy.arange(81)
    weights = dice.standard_normal((81, 1))
    sources = [{"at": 0.2, "wavelet": {**RICKER, "delay": 0.9}}]
    for scheme in "leapfrog-warped", "pade12":
        deck = fill(line(1e-6, scheme, sources=sources, receivers={"array": [0.8]}),
                    {"speed": numpy.full(11, 1.2), "density": numpy.full(11, 3)})
        misfit, gradient = padewave.gradient(deck, lambda traces, shot: ((weights * traces).sum(), weights))
        found = [misfit, gradient["speed"].sum(), 3 * gradient["density"].sum(),
                 gradient["wavelet"][:, 0] @ pulse(t)]
        wanted = [exact(1.2), exact(1.2 + 1e-20j).imag * 1e20, exact(1.2), exact(1.2)]
        assert_close(numpy.array(found) / wanted, numpy.ones(4))


def test_the_wavelets_gradient_is_the_transpose_of_a_run() -> None:
    t = SAMPLE * numpy.arange(81)
    change = numpy.exp(-40 * (t - 0.8)**2) * numpy.sin(9 * t)
    array = {"from": [0.2, 0.2], "to": [0.2, 0.5], "count": 2, "steer": 30, "speed": 1}

    def deck(wavelet: Any) -> Deck:
        shots = [{"at": [0.5, 0.5], "wavelet": wavelet}, {"sources": [{**array, "velocity": wavelet}]}]
        return box(1e-6, sources=None, shots=shots, inversion=None, pml=False)

    weights = dice.standard_normal((2, 81, 2))
    _, gradient = quietly(padewave.gradient, deck(RICKER), lambda traces, shot: (0, weights[shot]))
    assert list(gradient) == ["wavelet"] and not gradient["wavelet"][0, :, 1].any()
    changed = quietly(padewave.run, deck({"array": numpy.column_stack([t, change])})).traces
    assert_close(gradient["wavelet"].sum(2) @ change, (weights * changed).sum((1, 2)))


def test_a_small_budget_and_the_grids_layout_change_nothing() -> None:
    for scheme in "leapfrog-warped", "pade8":
        deck = fill(box(1e-3, scheme), {"speed": SPEED, "density": DENSITY})
        observed = numpy.zeros((81, 2))
        _, first = quietly(padewave.gradient, deck, observed)
        deck["materials"]["default"]["speed"] = {"array": 4 * SPEED.T[:, ::-1], "transpose": True,
                                                 "scale": 0.25, "from": [0, 0.8], "to": [1, 0]}
        for memory in 2e5, 1:
            deck["inversion"]["memory"] = memory
            _, second = quietly(padewave.gradient, deck, observed)
            assert_close(4 * second["speed"][:, ::-1].T, first["speed"], 1e-5)
            assert_close(second["density"], first["density"], 1e-5)


def test_a_run_is_rewound_to_before_the_wave_had_spread() -> None:
    """Leapfrog passes over the elements that no wave has reached, and so needs many to show it."""
    mesh = {"box": {"from": [0, 0], "to": [1, 0.8], "cells": [20, 16]}, "order": 3}
    decks = [box(1e-3, mesh=mesh, pml=False, inversion={"memory": memory}) for memory in (1e9, 1e5)]
    kept, recomputed = (
        quietly(padewave.gradient, fill(deck, {"speed": SPEED}), numpy.zeros((81, 2)))[1]["speed"]
        for deck in decks)
    assert_close(recomputed, kept, 1e-9)


def test_bounds_give_every_model_one_plan() -> None:
    deck = box(1e-2, mesh={"box": {"from": [0, 0], "to": [1, 0.8]}}, pml=True, time={"end": 1.6})
    models = (0.9 + 0 * X, 1 + 0 * X), (SPEED, DENSITY), (1.4 - 0.4 * (Y > 0.3), 900 * DENSITY)
    summaries = [quietly(padewave.run, fill(deck, {"speed": speed, "density": density})).summary
                 for speed, density in models]
    for key in "scheme", "steps", "order", "unknowns", "pml":
        assert summaries[0][key] == summaries[1][key] == summaries[2][key], key


def test_the_step_allows_for_a_jump_from_one_bound_to_the_other() -> None:
    mesh = {"box": {"from": [0, 0], "to": [1, 0.8], "cells": [5, 4]}, "order": 6}
    deck = box(1e-2, mesh=mesh, pml=False, inversion={"speeds": [1, 2.5]})
    steps = {quietly(padewave.run, fill(deck, {"speed": 1 + 1.5 * is_fast})).summary["steps"]
             for is_fast in (X < 0, Y < 0.45, (X > 0.45) & (Y > 0.35))}
    assert len(steps) == 1, steps


def test_a_contrast_that_the_means_cannot_hold_is_warned_of() -> None:
    deck = line(1e-2, mesh={"interval": {"from": 0, "to": 1, "cells": 1}, "order": 6}, inversion=None)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        padewave.gradient(fill(deck, {"speed": 1 + 4.0 * (X[0] > 0.5)}), numpy.zeros((81, 2)))
    assert any("gradient by the samples there" in str(each.message) for each in caught)


def test_level_samples_are_warned_of_unless_the_speeds_are_bounded() -> None:
    def is_warned(speed: Any, **changes: Any) -> bool:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            padewave.gradient(fill(box(1e-3, **changes), {"speed": speed}), numpy.zeros((81, 2)))
        return any("equal neighbours" in str(each.message) for each in caught)

    assert is_warned(1 + Y / 4, inversion=None) and is_warned(1 + 0 * X[0], inversion=None)
    assert not is_warned(1 + Y / 4) and not is_warned(SPEED, inversion=None)


def test_what_has_no_gradient_is_refused() -> None:
    def deck(**changes: Any) -> Deck:
        return fill(line(1e-2, **changes), PROFILES)

    zeros = numpy.zeros((81, 2))
    face = {"from": [0.1, 0.2], "to": [0.1, 0.5]}
    cases: list[tuple[Deck, Any, str]] = [
        (deck(), zeros.T, r"shape \(2, 81\).*81 samples and 2 columns"), (deck(), zeros[1:], "shape"),
        (deck(), zeros + numpy.nan, "'receiver_0' is not finite at t = 0"),
        (deck(), zeros + 1j, "real numbers"),
        (deck(), lambda traces, shot: (0, zeros.T), "derivative has the shape"),
        (deck(), lambda traces, shot: (0, zeros + numpy.inf), "derivative is not finite"),
        (deck(initial={"u": "x"}), zeros, "with 'initial'"), (deck(verify=True), zeros, "'verify'"),
        (deck(time={"steady": 2}, sources={"at": 0.2, "wavelet": "sin(4*pi*t)"}, output=None), zeros,
         "steady state"),
        (deck(pml=False, boundaries={"right": {"absorption": 0.3}}), zeros, "relative to the medium"),
        (deck(receivers=None), zeros, "needs receivers"),
        (deck(receivers={"at": 0.5, "velocity": True}), zeros, r"\['receivers'\].*'velocity'"),
        (fill(box(1e-2, sources=[{**face, "pressure": RICKER}]), {"speed": SPEED}), zeros, "'pressure'"),
        (fill(box(1e-2, sources=[{**face, "count": 2, "steer": 9, "wavelet": RICKER}]), {"speed": SPEED}),
         zeros, "give them a 'speed'"),
        (deck(inversion={"speeds": [0.9, "1.3 - x/4"]}), zeros,
         r"\['speeds'\]: the speed is 1.19.* at \(0.5, 0\)"),
        (fill(line(1e-2), {"speed": SPEED[0], "density": 1 + 9.0 * (X[0] > 0.5)}), zeros, "too sharp"),
        (line(1e-2), zeros, "must be a grid"),
    ]
    for given, observed, message in cases:
        with check.assertRaisesRegex(padewave.BadInput, message):
            padewave.gradient(given, observed)
    with check.assertRaises(ZeroDivisionError):
        padewave.gradient(deck(), lambda traces, shot: (1 / shot, traces))


def test_pytorch_differentiates_the_traces_or_is_named_as_missing() -> None:
    if not importlib.util.find_spec("torch"):
        with check.assertRaisesRegex(ImportError, "needs PyTorch"):
            importlib.import_module("padewave.torch")
        return
    torch, traces = importlib.import_module("torch"), importlib.import_module("padewave.torch").traces
    t = SAMPLE * numpy.arange(81)
    pulse = torch.tensor(numpy.exp(-40 * (t - 0.8)**2) * numpy.sin(9 * (t - 0.8)))
    deck = fill(line(1e-6, sources=None, shots=[{"at": at, "wavelet": RICKER} for at in (0.2, 0.4)]),
                {"speed": None, "density": None})

    def loss(a: Any) -> Any:
        found = traces(deck, speed=1 + a[0] * torch.tensor(X[0]), density=1 + a[1] * torch.tensor(X[0]**2),
                       wavelet=a[2] * pulse)
        return ((found - 0.1)**4).sum((1, 2))

    assert torch.autograd.gradcheck(loss, torch.tensor([0.2, 0.3, 1.5], dtype=float, requires_grad=True),
                                    eps=1e-4, atol=0, rtol=1e-5)
