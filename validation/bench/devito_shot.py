"""One shot of the smooth box or of Marmousi in Devito: writes its traces as CSV, and prints its seconds.

Devito gets what an expert would give it. The seconds are those of its compiled loop, warm, on one thread.
Its time dispersion is undone by warping the source and the traces, so it takes its stable step. Its stencil
is fitted to the source's spectrum. Sources and receivers lie on its nodes. Marmousi is interpolated as
padewave does it, and 1/c^2 is then cut to the band of Devito's grid.
"""

import argparse
import importlib
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

DENSITY, SLOWEST, FREQUENCY = 1000, 1500, 10


@dataclass(frozen=True)
class Problem:
    """Arrays and points are [depth][x], in cells."""

    spacing: float
    speed: Array
    sponge: Array | None  # a rate of damping; with it, the top is soft
    source: tuple[float, float]
    receivers: list[tuple[float, float]]
    wavelet: Callable[[Array], Array]
    times: Array


def smooth_box(cells: int) -> Problem:
    h = 3000 / cells
    y, x = np.meshgrid(*2 * [h * np.arange(cells + 1)], indexing="ij")

    def wavelet(t: Array) -> Array:
        return np.asarray((t - 0.15) * np.exp(-(np.pi * FREQUENCY * (t - 0.15))**2))

    return Problem(h, 1550 + 50 * np.sin(x / 500 + 0.3) * np.cos(y / 410 - 0.2), None, (1500 / h, 1500 / h),
                   [(1500 / h, 2000 / h), (1500 / h, 2500 / h)], wavelet, 0.002 * np.arange(551))


def monotone_cubics(samples: Array, at: Array) -> Array:
    """Steffen's interpolant along the first axis, constant beyond the ends."""
    rises = np.diff(samples, axis=0)
    before, after = np.concatenate([rises[:1], rises]), np.concatenate([rises, rises[-1:]])
    slopes = (np.sign(before) + np.sign(after)) * np.minimum(np.minimum(abs(before), abs(after)),
                                                             abs(before + after) / 4)
    at = np.clip(at, 0, len(rises))
    k = np.minimum(at.astype(int), len(rises) - 1)
    s, rise = (at - k)[:, None], rises[k]
    values: Array = samples[k] + s * (rise + (1 - s) * ((1 - s) * (slopes[k] - rise)
                                                        - s * (slopes[k + 1] - rise)))
    return values


def cut_to_band(values: Array, ratio: int) -> Array:
    """Every ratio-th of the values along the first axis, without the wavenumbers that those would alias."""
    spectrum = np.fft.rfft(np.concatenate([values, values[-2:0:-1]]), axis=0)
    count = (len(values) - 1) // ratio
    return np.fft.irfft(spectrum[:count + 1], axis=0)[:count + 1] / ratio


def marmousi(cells: int, path: str, sponges: list[float]) -> Problem:
    h, ratio = 12000 / cells, 4
    side, bottom = (round(width / h) for width in sponges)
    x = h / ratio * np.arange(-side * ratio, (cells + side) * ratio + 1)
    depth = h / ratio * np.arange((cells // 4 + bottom) * ratio + 1)
    samples = 1000 * np.fromfile(path, "<f4").reshape(1601, 401).astype(np.float64)
    fine = monotone_cubics(monotone_cubics(samples, x / 7.5).T, depth / 7.5)
    speed = cut_to_band(cut_to_band(fine**-2, ratio).T, ratio).T**-0.5
    beside = np.maximum(abs(x[::ratio] - 6000) - 6000, 0)[None, :] / sponges[0]
    below = np.maximum(depth[::ratio] - 3000, 0)[:, None] / sponges[1]

    def wavelet(t: Array) -> Array:
        a = np.pi * (FREQUENCY * t - 1.8)
        return np.asarray((1 - 2 * a * a) * np.exp(-a * a))

    return Problem(h, speed, 12 * speed * (beside**2 / sponges[0] + below**2 / sponges[1]),
                   (60 / h, side + 6000 / h), [(60 / h, side + at / h) for at in range(6600, 9601, 300)],
                   wavelet, 0.004 * np.arange(751))


def fourier(omega: Array, times: Array) -> NDArray[np.complex128]:
    return np.asarray(np.exp(-1j * np.outer(omega, times)))


def spectrum_of(problem: Problem, omega: Array) -> NDArray[np.complex128]:
    """Of the wavelet's derivative, which drives the equation of second order."""
    dt = 0.02 / FREQUENCY
    times = dt * np.arange(250)
    return np.asarray(1j * omega * (fourier(omega, times) @ problem.wavelet(times)) * dt)


def fit_stencil(problem: Problem, order: int) -> Array:
    """w[j - 1] (u[j] - 2 u[0] + u[-j]) sums to h^2 u'', with the least phase error over the spectrum."""
    kh = np.linspace(0, np.pi, 400)[1:]
    amplitude = abs(spectrum_of(problem, kh * SLOWEST / problem.spacing)) / np.sqrt(kh)
    weight = np.maximum.accumulate(amplitude[::-1])[::-1] / kh
    symbols = 4 * np.sin(np.outer(kh, np.arange(1, order // 2 + 1)) / 2)**2
    stencil: Array = np.linalg.lstsq(weight[:, None] * symbols, weight * kh**2, rcond=None)[0]
    return stencil


def on_grid(point: tuple[float, float]) -> tuple[int, int]:
    if any(abs(at - round(at)) > 1e-9 for at in point):
        raise SystemExit("devito_shot: with these cells, a source or receiver is between the nodes")
    return round(point[0]), round(point[1])


def march(problem: Problem, stencil: Array, dt: float, drive: Array, dtype: Any) -> tuple[Array, float]:
    """The traces [step][receiver], and the seconds of the quickest of three shots."""
    devito: Any = importlib.import_module("devito")
    devito.configuration["log-level"] = "ERROR"
    shape, reach = problem.speed.shape, len(stencil)
    grid = devito.Grid(shape=shape, extent=tuple(n - 1.0 for n in shape), dtype=dtype)
    (z, x), t = grid.dimensions, grid.stepping_dim
    u = devito.TimeFunction(name="u", grid=grid, time_order=2, space_order=2 * reach)

    def field(name: str, values: Array) -> Any:
        function = devito.Function(name=name, grid=grid, space_order=0)
        function.data[:] = values
        return function

    def points(name: str, places: list[tuple[float, float]]) -> Any:
        return devito.SparseTimeFunction(name=name, grid=grid, npoint=len(places), nt=len(drive),
                                         coordinates=np.array([on_grid(place) for place in places]))

    courant = (problem.speed * dt / problem.spacing)**2
    change = field("courant", courant) * (
        sum(w * (u[t, z - j, x] + u[t, z + j, x] + u[t, z, x - j] + u[t, z, x + j])
            for j, w in enumerate(stencil, 1)) - 4 * sum(stencil) * u[t, z, x])
    source, receivers = points("source", [problem.source]), points("receivers", problem.receivers)
    source.data[:, 0] = DENSITY * courant[on_grid(problem.source)] * drive
    if problem.sponge is None:
        steps, mirror = [devito.Eq(u.forward, 2 * u - u.backward + change)], []
    else:
        gain = field("gain", 1 / (1 + problem.sponge * dt / 2))
        steps = [devito.Eq(u.forward, u.backward + gain * (2 * (u - u.backward) + change))]
        mirror = [devito.Eq(u[t + 1, -j, x], -u[t + 1, j, x]) for j in range(1, reach + 1)]
    operator = devito.Operator(steps + source.inject(u.forward, source) + mirror + receivers.interpolate(u))
    seconds = []
    for _ in range(3):
        u.data_with_halo[:] = 0
        summary = operator.apply(time_m=0, time_M=len(drive) - 1)
        seconds.append(sum(section.time for section in summary.values()))
    return np.array(receivers.data, np.float64), min(seconds)


def shoot(problem: Problem, order: int, dtype: Any) -> tuple[Array, float]:
    """Leapfrog answers at the frequency w as the true system does at (2 / dt) sin(w dt / 2)."""
    stencil = fit_stencil(problem, order)
    dt = 0.99 * problem.spacing / problem.speed.max() / np.sqrt(2 * sum(stencil[::2]))
    end, spare = problem.times[-1], 60
    steps = dt * np.arange(int(end / dt) + spare)
    omega = np.arange(0, min(12 * np.pi * FREQUENCY, 2.8 / dt), np.pi / (2 * end))
    true = 2 / dt * np.sin(omega * dt / 2)
    drive = (spectrum_of(problem, true) @ fourier(-omega, steps)).real * omega[1] / np.pi
    record, seconds = march(problem, stencil, dt, drive, dtype)
    taper = np.exp(-np.maximum(np.arange(len(steps)) - len(steps) + 0.8 * spare, 0)**4 / (0.4 * spare)**4)
    spectra = fourier(omega, steps) @ (taper[:, None] * record) * dt
    weights = np.cos(omega * dt / 2) * omega[1] / np.pi * np.where(omega > 0, 1, 0.5)
    return (fourier(-true, problem.times).T @ (weights[:, None] * spectra)).real, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", help="the CSV file")
    parser.add_argument("--cells", type=int, required=True, help="along x, without the sponges")
    parser.add_argument("--order", type=int, required=True)
    parser.add_argument("--double", action="store_true")
    parser.add_argument("--marmousi", help="the path of vp_marmousi_bi; without it, the smooth box")
    parser.add_argument("--sponges", type=float, nargs=2, help="their widths beside and below Marmousi")
    options = parser.parse_args()
    problem = (marmousi(options.cells, options.marmousi, options.sponges) if options.marmousi
               else smooth_box(options.cells))
    traces, seconds = shoot(problem, options.order, np.float64 if options.double else np.float32)
    np.savetxt(options.output, np.column_stack([problem.times, traces]), delimiter=",", header="t,traces")
    print(seconds)


if __name__ == "__main__":
    main()
