"""Result.plot. Matplotlib is imported only then."""
from __future__ import annotations

import importlib
from typing import Any

import numpy

from ._library import Reals

_MOST_CURVES = 8


def _colours(values: Reals, share: float) -> dict[str, Any]:
    """The scale covers that share of the values, so that a spike at a source does not leave the rest pale."""
    size = numpy.abs(values)
    limit = max(float(numpy.quantile(size, share)), 0.1 * float(size.max())) or 1.0
    return {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}


def _draw_traces(axes: Any, t: Reals, traces: Reals, names: list[str]) -> None:
    if len(names) <= _MOST_CURVES:
        axes.legend(axes.plot(t, traces), names)
        axes.set(xlabel="t", title="traces")
        return
    half = (t[1] - t[0]) / 2 if len(t) > 1 else 0.5
    image = axes.imshow(traces, aspect="auto", extent=(-0.5, len(names) - 0.5, t[-1] + half, t[0] - half),
                        **_colours(traces, 0.99))
    axes.figure.colorbar(image, ax=axes, extend="both")
    axes.set(xlabel="column", ylabel="t", title="traces")


def _draw_field(axes: Any, points: Reals, field: Reals, order: int) -> None:
    """The points come element by element, order + 1 of them along each axis."""
    side = order + 1
    if points.shape[1] == 1:
        breaks = numpy.arange(side, len(field), side)
        axes.plot(numpy.insert(points[:, 0], breaks, numpy.nan), numpy.insert(field, breaks, numpy.nan))
        axes.set(xlabel="x")
        return
    first = numpy.arange(len(field)).reshape(-1, side, side)[:, :-1, :-1].reshape(-1, 1)
    triangles = (first + [0, 1, side + 1, 0, side + 1, side]).reshape(-1, 3)
    image = axes.tripcolor(*points.T, triangles, field, shading="gouraud", rasterized=True,
                           **_colours(field, 0.998))
    axes.figure.colorbar(image, ax=axes, extend="both")
    width, height = numpy.ptp(points, axis=0)
    axes.margins(0)
    axes.set(xlabel="x", ylabel="y", aspect="equal" if 0.1 < width / height < 10 else "auto")


def plot(arrays: dict[str, Reals], names: list[str], summary: dict[str, Any], title: str) -> Any:
    try:
        pyplot = importlib.import_module("matplotlib.pyplot")
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib: 'pip install matplotlib', or on Debian "
                          "'sudo apt-get install python3-matplotlib'") from error
    count = ("traces" in arrays) + ("field" in arrays)
    if not count:
        raise ValueError("this run has neither traces nor a field to draw")
    figure, (panels,) = pyplot.subplots(1, count, figsize=(6 * count, 4.5), squeeze=False,
                                        constrained_layout=True)
    figure.suptitle(title)
    if "traces" in arrays:
        _draw_traces(panels[0], arrays["t"], arrays["traces"], names)
    if "field" in arrays:
        if "points" in arrays:
            _draw_field(panels[-1], arrays["points"], arrays["field"], summary["order"])
        else:
            panels[-1].plot(numpy.arange(len(arrays["field"])) + 1, arrays["field"])
            panels[-1].set(xlabel="unknown")
        panels[-1].set(title="field at the end time")
    return figure
