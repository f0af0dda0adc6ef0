"""The figure of docs/method.md: the poles of a scheme, its phase error, and the skeleton of a mesh."""
from math import comb, factorial
from pathlib import Path
from typing import Any

import numpy
from matplotlib import figure  # type: ignore[import]

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#999999"


def pade_poles(m: int) -> Any:
    return -numpy.roots([comb(m, i) * factorial(2 * m - i) / factorial(2 * m) for i in range(m, -1, -1)])


def draw_poles(axes: Any) -> None:
    poles = pade_poles(5)
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.axvline(0, color="black", linewidth=1.5)
    axes.text(-0.5, -9.5, "waves: |R| = 1", rotation=90, ha="right")
    axes.plot(poles.real, poles.imag, "x", color=ORANGE, markersize=8, label="poles")
    axes.plot(-poles.real, poles.imag, "o", color=BLUE, fillstyle="none", label="zeros")
    for number, pole in enumerate(sorted(poles[poles.imag >= 0], key=numpy.imag), 1):
        axes.text(pole.real + 0.7, pole.imag + 0.4, f"solve {number}", color=ORANGE)
    axes.set(title="a. pade10 takes three solves", xlabel="Re z", ylabel="Im z",
             xlim=(-10, 13), ylim=(-10, 11))
    axes.legend(loc="upper left", ncols=2, columnspacing=0.5, handletextpad=0.1, framealpha=1)


def draw_errors(axes: Any) -> None:
    solves = numpy.geomspace(1.5, 200, 300)
    for m, colour in (1, GREY), (2, "#009e73"), (5, ORANGE), (10, BLUE):
        y = 2 * numpy.pi * ((m + 1) // 2) / solves
        phase = -2 * sum(numpy.angle(pole - 1j * y) for pole in pade_poles(m))
        axes.loglog(solves, 2 * numpy.pi * abs(phase / y - 1), color=colour, label=f"pade{2 * m}")
    axes.set(title="b. high orders need few solves", xlabel="solves in a period",
             ylabel="phase error in a period (radians)", ylim=(1e-9, 3), xlim=(1.5, 200))
    axes.legend(loc="lower right", framealpha=1)


def draw_skeleton(axes: Any) -> None:
    order = 6
    points = numpy.r_[-1, numpy.polynomial.Legendre.basis(order).deriv().roots()]  # type: ignore
    line = numpy.r_[points, points + 2, points + 4, 5]
    x, y = numpy.meshgrid(line, line[:2 * order + 1])
    row, column = numpy.indices(x.shape)
    on_edge = (row % order == 0) | (column % order == 0)
    axes.plot(x[on_edge], y[on_edge], "o", color=ORANGE, markersize=4, label="skeleton: one sparse system")
    axes.plot(x[~on_edge], y[~on_edge], ".", color=BLUE, label="inner nodes: element by element")
    axes.set(title="c. six elements of order 6", aspect="equal", ylim=(-2.6, 3.2))
    axes.legend(loc="lower center", frameon=False)
    axes.axis("off")


def draw(path: Path) -> None:
    sheet = figure.Figure(figsize=(11, 3.6), layout="constrained")
    for part, axes in zip((draw_poles, draw_errors, draw_skeleton), sheet.subplots(1, 3)):
        part(axes)
    sheet.savefig(path, dpi=100)
