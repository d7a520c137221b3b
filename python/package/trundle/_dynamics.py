"""The plugin's modes on whole arrays, with the latency removed."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Samples, beside, channels, like, number, time_last, whole
from ._files import Path, read
from ._messages import call, warn
from ._settings import Settings, as_text, takes_settings

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A sound, or with `return_gain` a sound and its gain. Callers know which, and should not have to prove it.
Rendered = Samples | Any


class Hits(NamedTuple):
    """Each hit's time in seconds, its sample and its level in dB."""

    times: NDArray[np.float64]
    indices: NDArray[np.int64]
    levels_db: Samples


def song(
    notes: Path | ArrayLike | None, tempo: float | None, metre: tuple[int, int] | None, first_beat: float | None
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
        options["first_beat"] = number(first_beat, "first_beat", 0, 1e9)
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
    """Turns `main` down under `key`.

    Each is one axis, or channels by frames, and 1.0 is 0 dB. The key is silent after its end. The result has the
    main's shape. Levels are in dB and times in ms, and a setting may also be text such as "1.5s".

    Parameters
    ----------
    preset
        A name from `presets`, or a file. Keywords override it.
    fade_ahead
        Finish all of the attack before the key's onset, however long it is.
    return_gain
        Return the result and its gain: a factor for each frame, of the channel or band that is turned down most.
    axis
        The axis of time. The default is the last, unless an array looks transposed, which is an error.

    Examples
    --------
    >>> key = 0.5 * np.sin(np.arange(9600) * 0.008)
    >>> _, gain = duck(np.full(9600, 0.5), key, 48_000, threshold=-30, ratio=4, return_gain=True)
    >>> round(20 * np.log10(float(gain[5000])))
    -18
    """
    return _render("duck", main, key, sample_rate, axis, return_gain, settings, preset=preset, fade_ahead=fade_ahead)


@takes_settings("unmask")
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
    """Cuts `main` only in the bands where it covers `key`. It is called like `duck`.

    >>> low, high = 0.3 * np.sin(np.outer([0.03, 0.9], np.arange(24_000)))
    >>> [round(float(unmask(main, low, 48_000, range=6)[12_000:].max()), 1) < 0.3 for main in (low, high)]
    [True, False]
    """
    return _render("unmask", main, key, sample_rate, axis, return_gain, settings, preset=preset, fade_ahead=fade_ahead)


@takes_settings("follow")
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
    """Gives `main` the envelope of `key`. It is called like `duck`, and takes `whole_file` like `flatten`.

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
    """Levels `main`, by its peaks or to a loudness. It is called like `duck`, with no key.

    With `target_lufs` and `whole_file`, each talker is level from their first sample, and the result meets the target.
    `speakers` is as for `loudness`.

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
    first_beat: float | None = None,
    preset: Path | None = None,
    fade_ahead: bool = False,
    return_gain: bool = False,
    axis: int | None = None,
    **settings: Unpack[Settings],
) -> Rendered:
    """Plays a curve on `main`: on the beat of `tempo`, on `notes`, or on the hits in `key`. See `duck` for the rest.

    Parameters
    ----------
    notes
        A MIDI file, which also gives the tempo, or times in seconds.
    curve
        Points of time, depth and bend in percent, like "0 100, 10 100 -30, 75 0", or a name such as "pump".
    fit
        A kick, as a file or as samples at `sample_rate`, whose decay becomes the curve.
    metre, first_beat
        The metre, such as (7, 8), and when the first bar starts, in ms.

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
    """Whichever mode the preset and the settings give. It is called like `duck`.

    >>> render(np.zeros((2, 4800)), None, 48_000, preset="Podcast voice").shape
    (2, 4800)
    """
    options = song(None, tempo, None, None) | {"preset": preset, "whole_file": whole_file, "speakers": speakers}
    return _render("", main, key, sample_rate, axis, return_gain, settings, **options)


@takes_settings("hits")
def hits(key: ArrayLike, sample_rate: float, *, axis: int | None = None, **settings: Unpack[Settings]) -> Hits:
    """The hits that `shape` finds in `key`, with no threshold to set.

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
