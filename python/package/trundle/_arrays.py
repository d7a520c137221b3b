"""What callers give, as the library takes it, and back."""

from __future__ import annotations

import math
import numbers
import operator
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native

Samples = NDArray[np.float32]

# An array with no more than this along its last axis, and more along the others, has its time elsewhere.
_MOST_CHANNELS_LAST = 64


def is_pandas(array: object) -> bool:
    """Whether it is a Series or a DataFrame. If pandas has not been imported, it cannot be."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(array, (pandas.Series, pandas.DataFrame))


def time_axis(array: object, axis: int | None) -> int | None:
    """A DataFrame's time runs down its rows."""
    return 0 if axis is None and is_pandas(array) else axis


def plain(array: Any, name: str) -> NDArray[Any]:
    """`array` as NumPy's real numbers, with NaN for what is missing."""
    if is_pandas(array):
        kinds = {kind.kind for kind in (array.dtypes if array.ndim > 1 else [array.dtype])}
        if kinds - set("fiubc"):
            raise TypeError(f"{name} must hold real numbers; make any times its index, and leave out text")
        array = array.to_numpy() if "c" in kinds else array.to_numpy(np.float64, na_value=np.nan)
    elif isinstance(array, np.ma.MaskedArray):
        array = np.ma.filled(array.astype(np.result_type(array, np.float32)), np.nan)
    given = np.asarray(array)
    if given.dtype.kind not in "fiub":
        remedy = f"; np.abs({name}) is its envelope, and {name}.real has the same" if given.dtype.kind == "c" else ""
        raise TypeError(f"{name} must hold real numbers, not {given.dtype}{remedy}")
    return given


def as_given(result: Samples, array: Any) -> Any:
    """`result` with the index and the names of `array`, if that has any."""
    if not is_pandas(array):
        return result
    names = {"columns": array.columns} if array.ndim > 1 else {"name": array.name}
    return type(array)(result, index=array.index, **names)


def time_last(array: ArrayLike, axis: int | None, name: str, *, is_whole: bool = True) -> Samples:
    """`array` as float32, with time last. It is copied only to change its type. A block of a stream is not whole."""
    return narrowed(moved(array, axis, name, is_whole=is_whole), name)


def moved(array: ArrayLike, axis: int | None, name: str, *, is_whole: bool = True) -> NDArray[Any]:
    """The same in its own type."""
    given, axis = plain(array, name), time_axis(array, axis)
    if given.ndim == 0:
        raise ValueError(f"{name} must be an array of samples, not one number")
    if axis is not None:
        given = np.moveaxis(given, operator.index(axis), -1)
    elif is_whole and given.ndim > 1 and 0 < given.shape[-1] <= _MOST_CHANNELS_LAST < given.size // given.shape[-1]:
        raise ValueError(
            f"{name} has shape {given.shape}, and time is the last axis; "
            "give axis=0 if it is frames by channels, or axis=-1 if it is as meant"
        )
    return given


def far_levels(given: NDArray[Any]) -> NDArray[np.float64] | None:
    """What to take off each channel so that float32 is enough for the rest, as the command line does."""
    if given.dtype.itemsize < 4 or given.dtype == np.float32 or given.size == 0:
        return None
    some = np.sort(given[..., :: given.shape[-1] // 1000 + 1].astype(np.float64))
    count = np.count_nonzero(some < np.inf, axis=-1)[..., None]
    low, middle, high = (np.take_along_axis(some, quarters * count // 4, -1) for quarters in (1, 2, 3))
    with np.errstate(all="ignore"):
        levels: NDArray[np.float64] = np.where(np.abs(middle) > 4096 * (high - low), middle, 0)
    return levels if levels.any() else None


def narrowed(given: NDArray[Any], name: str) -> Samples:
    """`given` as float32."""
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


def like(result: Samples, samples: Samples, axis: int | None, array: object = None) -> Samples:
    """`result`, in the form of the `array` that `samples` was made from."""
    shaped, axis = result.reshape(samples.shape), time_axis(array, axis)
    formed: Samples = as_given(shaped if axis is None else np.moveaxis(shaped, -1, axis), array)
    return formed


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


def milliseconds(value: Any, name: str, least: float = 1e-30, most: float = 1e30) -> float:
    """The same for a number of ms, or a time with its unit."""
    seconds = _native.seconds(value) if isinstance(value, str) else None
    if isinstance(value, str) and seconds is None:
        raise ValueError(f'{name} must be a number of ms, or a time such as "1.5s", not {value!r}')
    return number(value if seconds is None else 1000 * seconds, name, least, most)


def text(value: Any, name: str, unit: str = "") -> str:
    """A value as it would be typed. A bare number gets `unit`."""
    if isinstance(value, str):
        return value
    if isinstance(value, (bool, np.bool_)):
        return "on" if value else "off"
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number or a string, not {type(value).__name__}")
    return repr(float(value)).removesuffix(".0") + unit
