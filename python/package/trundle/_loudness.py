"""Measuring loudness."""

from __future__ import annotations

import math
from typing import NamedTuple

from numpy.typing import ArrayLike

from . import _native
from ._arrays import channels, number, time_last
from ._messages import call, warn


class Loudness(NamedTuple):
    """What a recording measures. A level that is too low is minus infinity, and a range that is not known is NaN."""

    integrated_lufs: float
    range_lu: float
    true_peak_dbtp: float


def loudness(
    samples: ArrayLike, sample_rate: float, *, speakers: str | None = None, axis: int | None = None
) -> Loudness:
    """Measures a recording as ITU-R BS.1770 and EBU R 128 say.

    Parameters
    ----------
    samples
        One axis, or channels by frames.
    sample_rate
        In Hz.
    speakers
        A layout such as "5.1", each channel's speaker as in "L,C,R,Ls,Rs,LFE", or "none" to count all in full.
        Without it, six channels are taken as 5.1 and eight as 7.1, with a warning.
    axis
        The axis of time.

    Returns
    -------
    Loudness
        The integrated loudness, the loudness range and the true peak. The range needs three seconds of sound.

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
