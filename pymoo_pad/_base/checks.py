"""Checks of the arguments that users pass. Each returns the value or raises a ValueError."""

from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pymoo_pad._base.errors import InputError


def whole_number(name: str, value: Any, least: int) -> int:
    """Return `value` as an int, or say why it is not a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value!r}")
    return int(value)


def whole_or_none(name: str, value: Any, least: int) -> int | None:
    """Check `value` as `whole_number` does, but let None pass."""
    return None if value is None else whole_number(name, value, least)


def fraction(name: str, value: Any) -> float:
    """Return `value` as a float, or say why it is not in [0, 1)."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < 1:
        raise ValueError(f"{name} must be at least 0 and below 1, got {value!r}")
    return float(value)


def job_count(value: Any) -> int:
    """Return a valid `n_jobs`: positive, or -1 for all cores."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value == 0 or value < -1:
        raise ValueError(f"n_jobs must be a positive whole number, or -1 for all, got {value!r}")
    return int(value)


def finite_array(name: str, values: Any, least: float = -np.inf) -> NDArray[Any]:
    """Return `values` as an array of finite real numbers, or name the first one that is wrong.

    None may be below `least`. `name` is the argument or the file that they come from.
    """
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        if array.dtype.kind not in "iuf":
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        message = f"{name} must be a regular array of real numbers ({error})"
        raise InputError(message, name) from None
    wrong = ~(np.isfinite(array) & (array >= least))
    if wrong.any():
        at = [int(i) for i in np.unravel_index(wrong.argmax(), array.shape)]
        rule = "finite, not NaN"
        if least > -np.inf:
            rule += f", and at least {least:g}"
        raise InputError(f"{name} must be {rule}, but holds {array[tuple(at)]} at {at}", name)
    return array


def checked_front(F: Any) -> NDArray[Any]:
    """Return `F` as a matrix of finite floats, with one row a solution and at least one."""
    if F is None:
        raise ValueError("there is no front to pick from: the run found no feasible solution")
    front = finite_array("F", F).astype(float)
    if front.ndim != 2 or front.size == 0:
        raise ValueError(f"F must have one row a solution, and at least one, got {front.shape}")
    return front
