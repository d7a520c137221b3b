"""Recordings and presets."""

from __future__ import annotations

import errno
import os

from . import _native
from ._arrays import Samples, number, whole
from ._docs import documented
from ._messages import call, warn
from ._threads import spread

Path = str | os.PathLike[str]


class MissingFileError(FileNotFoundError, ValueError):
    """Bad input like any other, which can also be caught as Python's own files' is."""


@documented(
    path=("path", "The file."),
    track=("int", "Which audio track, from 1."),
    sample_rate=("float", "A table's rows a second, if it does not say."),
    column=("str or int", "A table's column, by heading or by number from 1."),
)
def read(
    path: Path, *, track: int | None = None, sample_rate: float | None = None, column: str | int | None = None
) -> tuple[Samples, float]:
    """Reads any audio file, movie or table that the command line reads.

    Returns
    -------
    samples : ndarray of float32
        One axis for mono, and otherwise channels by frames.
    sample_rate : float
        Samples a second. A whole rate is an `int`.

    Examples
    --------
    >>> _ = open("scope.csv", "w").write("time [ms],volts\\n0,0.5\\n4,-0.5\\n8,0.25\\n")
    >>> read("scope.csv")
    (array([ 0.5 , -0.5 ,  0.25], dtype=float32), 250)
    """
    name = os.fspath(path)
    if name != "-" and not os.path.exists(name):
        raise MissingFileError(errno.ENOENT, os.strerror(errno.ENOENT), name)
    chosen = None if track is None else whole(track, "track", 1, 999)
    given = None if sample_rate is None else number(sample_rate, "sample_rate")
    heading = None if column is None else str(column)
    [(samples, rate, warnings)] = spread(lambda name: call(_native.read, name, chosen, given, heading), [name])
    warn(warnings)
    return samples[0] if len(samples) == 1 else samples, int(rate) if rate.is_integer() else rate


def presets() -> dict[str, str]:
    """Lists the factory presets.

    Returns
    -------
    dict
        For each name, what the preset is for.

    Examples
    --------
    >>> "Podcast voice" in presets()
    True
    """
    return dict(_native.presets())
