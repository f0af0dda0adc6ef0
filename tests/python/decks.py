"""A pulse on a line, whose exact solution is d'Alembert's, and what the tests share."""
import unittest
from typing import Any

import numpy
from numpy.typing import NDArray

check = unittest.TestCase()


def line(**changes: Any) -> dict[str, Any]:
    return {"mesh": {"interval": {"from": -4, "to": 4, "cells": 32}, "order": 12},
            "initial": {"u": "exp(-9*x^2)"}, "time": {"end": 2}, "tolerance": 1e-7,
            "receivers": [{"name": "near", "at": 1}, {"name": "far", "at": 1.5}], **changes}


def endless(**changes: Any) -> dict[str, Any]:
    """It would take many minutes."""
    return line(mesh={"interval": {"from": -4, "to": 4, "cells": 400}}, tolerance=None,
                time={"end": 1e5, "steps": 10**7, "scheme": "pade4"}, output={"sample": 100}, **changes)


def pulse(x: Any, t: Any, speed: float = 1) -> Any:
    return (numpy.exp(-9 * (x - speed * t) ** 2) + numpy.exp(-9 * (x + speed * t) ** 2)) / 2


def assert_close(values: NDArray[Any], exact: NDArray[Any], tolerance: float = 1e-5) -> None:
    assert values.shape == exact.shape, (values.shape, exact.shape)
    error = numpy.linalg.norm(values - exact) / numpy.linalg.norm(exact)
    assert error <= tolerance, f"the error is {error}"
