"""Traces that PyTorch can differentiate. Only this module imports PyTorch.

    from padewave.torch import traces
    loss = (traces(deck, speed=speed) - observed).abs().sum()
    loss.backward()
"""
from __future__ import annotations

import importlib
from typing import Any, Mapping

import numpy

from . import BadInput, gradient, run
from ._worker import Progress

try:
    _torch: Any = importlib.import_module("torch")
except ImportError as error:
    raise ImportError("padewave.torch needs PyTorch: 'pip install torch', or on Debian "
                      "'sudo apt-get install python3-torch'") from error

__all__ = ["traces"]


def _with_wavelet(item: Any, table: Mapping[str, Any]) -> Any:
    """A copy of a deck, a shot, a source or a list of those, with the table for each source's wavelet."""
    if isinstance(item, (list, tuple)):
        return [_with_wavelet(each, table) for each in item]
    if not isinstance(item, Mapping):
        return item
    return {key: table if key in ("wavelet", "velocity", "pressure")
            else _with_wavelet(value, table) if key in ("sources", "shots") else value
            for key, value in item.items()}


def _fill(deck: Mapping[str, Any], name: str, values: Any) -> Mapping[str, Any]:
    if name == "wavelet":
        spacing = (deck.get("output") or {}).get("sample")
        if values.ndim != 1 or not isinstance(spacing, (int, float)):
            raise BadInput("a wavelet must have one axis, and the deck's output.sample must be a number")
        table = numpy.column_stack([spacing * numpy.arange(len(values)), values])
        return dict(_with_wavelet(deck, {"array": table}))
    materials = deck.get("materials") or {}
    grid = (materials.get("default") or {}).get(name)
    if not isinstance(grid, Mapping):
        raise BadInput(f"deck['materials']['default'][{name!r}] must say where the grid lies, "
                       "as in {'spacing': 10}")
    default = {**materials["default"], name: {**grid, "array": values}}
    return {**deck, "materials": {**materials, "default": default}}


class _Traces(_torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, deck: Mapping[str, Any], options: dict[str, Any], names: list[str],
                *tensors: Any) -> Any:
        for name, tensor in zip(names, tensors):
            deck = _fill(deck, name, tensor.detach().cpu().double().numpy().copy())
        context.deck, context.options = deck, options
        context.inputs = {name: (len(each), each.dtype, each.device) for name, each in zip(names, tensors)}
        return tensors[0].new_tensor(run(deck, **options).traces)

    @staticmethod
    @_torch.autograd.function.once_differentiable  # type: ignore[misc]
    def backward(context: Any, by_traces: Any) -> tuple[Any, ...]:
        given = by_traces.cpu().double().numpy().reshape(-1, *by_traces.shape[-2:])
        _, found = gradient(context.deck, lambda traces, shot: (0, given[shot]), **context.options)
        if "wavelet" in context.inputs:
            length = context.inputs["wavelet"][0]
            summed = found["wavelet"].sum(-1).reshape(-1, given.shape[1]).sum(0)
            found["wavelet"] = numpy.concatenate([summed, numpy.zeros(length)])[:length]
        return (None, None, None, *(_torch.tensor(found[name], dtype=dtype, device=device)
                                    for name, (_, dtype, device) in context.inputs.items()))


def traces(deck: Mapping[str, Any], *, speed: Any = None, density: Any = None, wavelet: Any = None,
           threads: int | None = None, progress: Progress = True) -> Any:
    """The traces of `padewave.run(deck)`, as a tensor of the first given one's type and device.

    speed, density: the values of the default material's grids, whose other keys the deck gives.
    wavelet: replaces that of every source, with a value every `output.sample` from t = 0.
    """
    given = {name: tensor for name, tensor in (("speed", speed), ("density", density), ("wavelet", wavelet))
             if tensor is not None}
    if not isinstance(deck, Mapping) or not given or not all(
            _torch.is_tensor(tensor) and tensor.is_floating_point() for tensor in given.values()):
        raise BadInput("give a deck as a dict, and a tensor of floats for speed, density or wavelet")
    return _Traces.apply(deck, {"threads": threads, "progress": progress}, list(given), *given.values())
