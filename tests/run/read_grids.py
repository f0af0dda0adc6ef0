"""Checks a run's grids and sounds against exact solutions, with NumPy and SciPy.

Usage: read_grids.py CHECK ARGUMENT...
"""
import json
import sys

import numpy as np
from scipy.io import wavfile


def close(found, expected, tolerance):
    assert found.shape == expected.shape, (found.shape, expected.shape)
    assert (np.isnan(found) == np.isnan(expected)).all()
    error = np.nanmax(np.abs(found - expected))
    assert error < tolerance, error


def check_ring(folder):
    """u = J0(k r) cos(k t) between rigid circles at two zeros of J1, over one period."""
    from scipy.special import j0, jn_zeros
    inner, outer = jn_zeros(1, 2)
    x, y = np.load(folder + "/grid_x.npy"), np.load(folder + "/grid_y.npy")
    close(x, np.arange(-7.5, 7.4, 0.4), 1e-12)
    close(y, np.arange(7.5, -2.5, -0.7), 1e-12)
    r = np.hypot(*np.meshgrid(x, y))
    times = np.load(folder + "/snapshot_times.npy")
    close(times, np.array([0, 2.5, 5]), 1e-12)
    for shot, gain in ("one", 1), ("two", -2):
        mode = np.where((r > inner) & (r < outer), gain * j0(r), np.nan)
        own = f"{folder}/shots/{shot}/"
        close(np.load(own + "field.npy"), mode, 1e-6)
        close(np.load(own + "peak.npy"), np.abs(mode), 1e-6)
        close(np.load(own + "rms.npy"), np.abs(mode) / np.sqrt(2), 1e-6)
        close(np.load(own + "frequencies/0000.npy"), mode * np.pi, 1e-5)
        close(np.load(own + "frequencies/0001.npy"), mode * 4j / 3, 1e-5)
        for k, t in enumerate(times):
            close(np.load(f"{own}snapshots/{k:04}.npy"), mode * np.cos(t), 1e-6)


def pulse(t):
    return np.sin(2 * np.pi * 400 * t) * np.exp(-((t - 0.01) / 0.002)**2)


def make_sounds(folder):
    signal = pulse(np.arange(320) / 16000)
    wavfile.write(folder + "/mono.wav", 16000, np.round(signal * 2**14).astype(np.int16))
    wavfile.write(folder + "/stereo.WAV", 16000, np.stack([signal**2, signal / 2], 1).astype(np.float32))
    wavfile.write(folder + "/nan.wav", 16000, np.full(9, np.nan, np.float32))


def check_sound(folder):
    """In 1D, a source g gives u = density speed g(t - distance / speed) / 2."""
    rate, sound = wavfile.read(folder + "/traces.wav")
    with open(folder + "/summary.json") as file:
        scale = json.load(file)["wav_full_scale"]
    assert rate == 44100 and np.abs(sound).max() == 1
    t = np.arange(1324)[:, None] / rate
    close(sound * scale, 1.2 * 343 / 2 * pulse(t - np.array([1, 2]) / 343), 0.2)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
