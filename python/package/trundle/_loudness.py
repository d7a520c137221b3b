"""Measuring loudness."""

from __future__ import annotations

import math
from typing import NamedTuple

from numpy.typing import ArrayLike

from . import _native
from ._arrays import channels, number, time_last
from ._docs import documented
from ._messages import call, warn


class Loudness(NamedTuple):
    """What a recording measures.

    Attributes
    ----------
    integrated_lufs : float
        The loudness of the whole, or minus infinity if it is too quiet or too short to have one.
    range_lu : float
        How much the loudness varies, or NaN with less than three seconds of sound.
    true_peak_dbtp : float
        The highest level, also between the samples.
    """

    integrated_lufs: float
    range_lu: float
    true_peak_dbtp: float


@documented(samples=("array_like", "One axis for mono, or channels by frames. 1.0 is 0 dB."))
def loudness(
    samples: ArrayLike, sample_rate: float, *, speakers: str | None = None, axis: int | None = None
) -> Loudness:
    """Measures a recording as ITU-R BS.1770 and EBU R 128 say.

    Returns
    -------
    Loudness
        The integrated loudness, the loudness range and the true peak.

    Examples
    --------
    >>> tone = 0.1 * np.sin(2 * np.pi * np.arange(192_000) / 48)
    >>> [round(value) for value in loudness(tone, 48_000)]
    [-23, 0, -20]
    """
    rows = channels(time_last(samples, axis, "samples"), "samples")
    values, warnings = call(_native.loudness, rows, number(sample_rate, "sample_rate"), speakers)
    warn(warnings)
    unknown = (-math.inf, math.nan, -math.inf)
    return Loudness(*(other if value is None else value for value, other in zip(values, unknown, strict=True)))
