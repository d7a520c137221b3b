"""The plugin's modes on whole arrays, with the latency removed."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Samples, beside, channels, like, milliseconds, number, time_last, whole
from ._docs import documented
from ._files import Path, read
from ._messages import call, warn
from ._settings import Settings, as_text, takes_settings

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A sound, or with `return_gain` a sound and its gain. Callers know which, and should not have to prove it.
Rendered = Samples | Any


class Hits(NamedTuple):
    """The hits in a recording.

    Attributes
    ----------
    times : ndarray of float64
        When each starts, in seconds.
    indices : ndarray of int64
        The same in samples.
    levels_db : ndarray of float32
        The peak of each.
    """

    times: NDArray[np.float64]
    indices: NDArray[np.int64]
    levels_db: Samples


def song(
    notes: Path | ArrayLike | None, tempo: float | None, metre: tuple[int, int] | None, first_beat: float | str | None
) -> dict[str, Any]:
    """What Shape plays along with, as the library takes it."""
    options: dict[str, Any] = {}
    if isinstance(notes, (str, os.PathLike)):
        options["notes"] = notes
    elif notes is not None:
        options["note_times"] = [number(time, "a note's time", 0, 1e9) for time in np.ravel(notes).tolist()]
    if tempo is not None:
        options["tempo"] = number(tempo, "tempo", 4, 1000)
    if metre is not None:
        options["metre"] = tuple(whole(part, "each part of metre", 1, 128) for part in metre)
    if first_beat is not None:
        options["first_beat"] = milliseconds(first_beat, "first_beat", 0, 1e9)
    return options


def curve_of(
    curve: str | None, fit: Path | ArrayLike | None, sample_rate: float, axis: int | None, settings: Settings
) -> dict[str, Any]:
    """Shape's curve, or the kick that it is fitted to, in the same way."""
    if fit is None:
        return {"curve": curve}
    if curve is not None or settings.keys() & {"time", "sync"}:
        raise ValueError("fit gives the curve and its time, so leave out curve, time and sync")
    if isinstance(fit, (str, os.PathLike)):
        sample, rate = read(fit)
    else:
        sample, rate = time_last(fit, beside(fit, axis), "fit"), number(sample_rate, "sample_rate")
    return {"fit": (channels(sample, "fit"), rate)}


def _render(
    effect: str,
    main: ArrayLike,
    key: ArrayLike | None,
    sample_rate: float,
    axis: int | None,
    return_gain: bool,
    settings: Settings,
    **options: Any,
) -> Rendered:
    rate = number(sample_rate, "sample_rate")
    samples = time_last(main, axis, "main")
    key_rows = None if key is None else channels(time_last(key, beside(key, axis), "key"), "key")
    request = call(_native.Request, effect, as_text(settings), key is not None, **options)
    result, warnings = call(request.render, channels(samples, "main"), key_rows, rate, bool(return_gain))
    warn(request.warnings + warnings)
    sound = like(result[:-1] if return_gain else result, samples, beside(samples, axis), main)
    return (sound, result[-1]) if return_gain else sound


@takes_settings("duck")
@documented()
def duck(
    main: ArrayLike,
    key: ArrayLike | None,
    sample_rate: float,
    *,
    preset: Path | None = None,
    fade_ahead: bool = False,
    return_gain: bool = False,
    axis: int | None = None,
    **settings: Unpack[Settings],
) -> Rendered:
    """Turns the main down while the key is loud.

    Returns
    -------
    result : ndarray of float32
        In the shape of `main`, and in time with it.
    gain : ndarray of float32
        Only with `return_gain`: a factor for each frame, for the channel or band that is turned down most.

    Examples
    --------
    >>> key = 0.5 * np.sin(np.arange(9600) * 0.008)
    >>> _, gain = duck(np.full(9600, 0.5), key, 48_000, threshold=-30, ratio=4, return_gain=True)
    >>> round(20 * np.log10(float(gain[5000])))
    -18
    """
    return _render("duck", main, key, sample_rate, axis, return_gain, settings, preset=preset, fade_ahead=fade_ahead)


@takes_settings("unmask")
@documented()
def unmask(
    main: ArrayLike,
    key: ArrayLike | None,
    sample_rate: float,
    *,
    preset: Path | None = None,
    fade_ahead: bool = False,
    return_gain: bool = False,
    axis: int | None = None,
    **settings: Unpack[Settings],
) -> Rendered:
    """Cuts the main only in the bands where it covers the key.

    Returns
    -------
    result : ndarray of float32
        In the shape of `main`, and in time with it.
    gain : ndarray of float32
        Only with `return_gain`: a factor for each frame, for the channel or band that is turned down most.

    Examples
    --------
    >>> low, high = 0.3 * np.sin(np.outer([0.03, 0.9], np.arange(24_000)))
    >>> [round(float(unmask(main, low, 48_000, range=6)[12_000:].max()), 1) < 0.3 for main in (low, high)]
    [True, False]
    """
    return _render("unmask", main, key, sample_rate, axis, return_gain, settings, preset=preset, fade_ahead=fade_ahead)


@takes_settings("follow")
@documented()
def follow(
    main: ArrayLike,
    key: ArrayLike | None,
    sample_rate: float,
    *,
    preset: Path | None = None,
    whole_file: bool = False,
    speakers: str | None = None,
    return_gain: bool = False,
    axis: int | None = None,
    **settings: Unpack[Settings],
) -> Rendered:
    """Gives the main the key's envelope in place of its own.

    Returns
    -------
    result : ndarray of float32
        In the shape of `main`, and in time with it.
    gain : ndarray of float32
        Only with `return_gain`: a factor for each frame, for the channel or band that is turned down most.

    Examples
    --------
    >>> tone = np.sin(np.arange(9600) * 0.1)
    >>> round(float(follow(0.5 * tone, 0.1 * tone, 48_000)[4000:5000].max()), 2)
    0.1
    """
    return _render(
        "follow",
        main,
        key,
        sample_rate,
        axis,
        return_gain,
        settings,
        preset=preset,
        whole_file=whole_file,
        speakers=speakers,
    )


@takes_settings("flatten")
@documented()
def flatten(
    main: ArrayLike,
    sample_rate: float,
    *,
    preset: Path | None = None,
    whole_file: bool = False,
    speakers: str | None = None,
    return_gain: bool = False,
    axis: int | None = None,
    **settings: Unpack[Settings],
) -> Rendered:
    """Evens out the level of the main, by its peaks or to a loudness.

    Returns
    -------
    result : ndarray of float32
        In the shape of `main`, and in time with it.
    gain : ndarray of float32
        Only with `return_gain`: a factor for each frame, for the channel or band that is turned down most.

    Examples
    --------
    >>> fading = np.linspace(0.5, 0.1, 48_000) * np.sin(np.arange(48_000) * 0.1)
    >>> round(float(flatten(fading, 48_000, target=-6)[40_000:41_000].max()), 2)
    0.5
    """
    return _render(
        "flatten",
        main,
        None,
        sample_rate,
        axis,
        return_gain,
        settings,
        preset=preset,
        whole_file=whole_file,
        speakers=speakers,
    )


@takes_settings("shape")
@documented()
def shape(
    main: ArrayLike,
    sample_rate: float,
    *,
    key: ArrayLike | None = None,
    tempo: float | None = None,
    notes: Path | ArrayLike | None = None,
    curve: str | None = None,
    fit: Path | ArrayLike | None = None,
    metre: tuple[int, int] | None = None,
    first_beat: float | str | None = None,
    preset: Path | None = None,
    fade_ahead: bool = False,
    return_gain: bool = False,
    axis: int | None = None,
    **settings: Unpack[Settings],
) -> Rendered:
    """Ducks the main by a drawn curve: on the beats of `tempo`, on `notes`, or on the hits in `key`.

    Returns
    -------
    result : ndarray of float32
        In the shape of `main`, and in time with it.
    gain : ndarray of float32
        Only with `return_gain`: a factor for each frame, for the channel or band that is turned down most.

    Examples
    --------
    >>> pumped = shape(np.ones(48_000), 48_000, tempo=120, range=20)
    >>> pumped[[23_000, 24_000]].round(2).tolist() == [1, np.float32(0.1)]
    True
    """
    options = song(notes, tempo, metre, first_beat) | curve_of(curve, fit, sample_rate, axis, settings)
    return _render(
        "shape", main, key, sample_rate, axis, return_gain, settings, preset=preset, fade_ahead=fade_ahead, **options
    )


@takes_settings("")
@documented()
def render(
    main: ArrayLike,
    key: ArrayLike | None,
    sample_rate: float,
    *,
    preset: Path | None = None,
    tempo: float | None = None,
    whole_file: bool = False,
    speakers: str | None = None,
    return_gain: bool = False,
    axis: int | None = None,
    **settings: Unpack[Settings],
) -> Rendered:
    """Applies a preset or settings, whichever mode they are for.

    Returns
    -------
    result : ndarray of float32
        In the shape of `main`, and in time with it.
    gain : ndarray of float32
        Only with `return_gain`: a factor for each frame, for the channel or band that is turned down most.

    Examples
    --------
    >>> render(np.zeros((2, 4800)), None, 48_000, preset="Podcast voice").shape
    (2, 4800)
    """
    options = song(None, tempo, None, None) | {"preset": preset, "whole_file": whole_file, "speakers": speakers}
    return _render("", main, key, sample_rate, axis, return_gain, settings, **options)


@takes_settings("hits")
@documented(key=("array_like", "The recording: one axis for mono, or channels by frames."))
def hits(key: ArrayLike, sample_rate: float, *, axis: int | None = None, **settings: Unpack[Settings]) -> Hits:
    """Finds the hits in a recording as `shape` does, with no threshold to set.

    Returns
    -------
    Hits
        Their times and levels.

    Examples
    --------
    >>> n = np.arange(24_000)
    >>> kick = np.exp(-n / 3000) * np.sin(n * 0.01)
    >>> hits(np.tile(kick, 3), 48_000).times.round(2).tolist()
    [0.0, 0.5, 1.0]
    """
    rate = number(sample_rate, "sample_rate")
    key_rows = channels(time_last(key, axis, "key"), "key")
    positions, levels_db, warnings = call(_native.hits, key_rows, rate, as_text(settings, "hits"))
    warn(warnings)
    indices = np.array(positions, np.int64)
    return Hits(indices / rate, indices, np.array(levels_db, np.float32))
