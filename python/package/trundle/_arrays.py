"""What callers give, as the library takes it, and back."""

from __future__ import annotations

import math
import numbers
import operator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.float32]

# An array with no more than this along its last axis, and more along the others, has its time elsewhere.
_MOST_CHANNELS_LAST = 64


def time_last(array: ArrayLike, axis: int | None, name: str, *, is_whole: bool = True) -> Samples:
    """`array` as float32, with time last. It is copied only to change its type. A block of a stream is not whole."""
    if isinstance(array, np.ma.MaskedArray):
        array = np.ma.filled(array.astype(np.result_type(array, np.float32)), np.nan)
    given = np.asarray(array)
    if given.dtype.kind not in "fiub":
        raise TypeError(f"{name} must hold real numbers, not {given.dtype}")
    if given.ndim == 0:
        raise ValueError(f"{name} must be an array of samples, not one number")
    if axis is not None:
        given = np.moveaxis(given, operator.index(axis), -1)
    elif is_whole and given.ndim > 1 and 0 < given.shape[-1] <= _MOST_CHANNELS_LAST < given.size // given.shape[-1]:
        raise ValueError(
            f"{name} has shape {given.shape}, and time is the last axis; "
            "give axis=0 if it is frames by channels, or axis=-1 if it is as meant"
        )
    if given.dtype == np.float32 and given.flags.aligned:
        return given
    try:
        with np.errstate(over="raise", under="ignore"):
            return given.astype(np.float32)
    except FloatingPointError:
        raise ValueError(f"{name} has samples past the range of float32; scale it down") from None


def beside(array: ArrayLike, axis: int | None) -> int | None:
    """The `axis` of a second input, which may be mono where the first is not."""
    return axis if np.ndim(array) > 1 else None


def rows(samples: Samples) -> Samples:
    """Channels by frames."""
    return samples.reshape(math.prod(samples.shape[:-1]), samples.shape[-1])


def channels(samples: Samples, name: str) -> Samples:
    """The same for a sound, which has one axis or two."""
    if samples.ndim > 2:
        raise ValueError(f"{name} must have one axis or two, not {samples.ndim}")
    if not 0 < len(rows(samples)) <= 1024:
        raise ValueError(f"{name} has {len(samples)} channels, and may have 1 to 1024; check axis")
    return rows(samples)


def like(result: Samples, samples: Samples, axis: int | None) -> Samples:
    """`result`, in the shape of what `samples` was made from."""
    shaped = result.reshape(samples.shape)
    return shaped if axis is None else np.moveaxis(shaped, -1, axis)


def number(value: Any, name: str, least: float = 1e-30, most: float = 1e30) -> float:
    """`value`, which must be in that range."""
    if not isinstance(value, (float, int, numbers.Real)) or isinstance(value, bool):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    if not least <= float(value) <= most:
        expected = "a finite number above 0" if least == 1e-30 else f"from {least:g} to {most:g}"
        raise ValueError(f"{name} must be {expected}, not {value}")
    return float(value)


def whole(value: Any, name: str, least: int, most: int) -> int:
    """The same for a whole number."""
    if number(value, name, least, most) % 1:
        raise ValueError(f"{name} must be a whole number, not {value}")
    return int(value)


def text(value: Any, name: str, unit: str = "") -> str:
    """A value as it would be typed. A bare number gets `unit`."""
    if isinstance(value, str):
        return value
    if isinstance(value, (bool, np.bool_)):
        return "on" if value else "off"
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number or a string, not {type(value).__name__}")
    return repr(float(value)).removesuffix(".0") + unit
