"""Envelopes, frontiers, cycles and models."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Samples, channels, far_levels, like, moved, narrowed, number, rows, text, time_last, whole
from ._messages import call, warn
from ._threads import spread

T = TypeVar("T")

# Fewer samples than this are over before a thread would help: with several channels, and with one.
_LEAST_TO_SHARE = 100_000
_LEAST_TO_INTERRUPT = 1_000_000
# The library has the true limit.
_HIGHEST_ORDER = 10**9


class Frontier(NamedTuple):
    """Samples that the circle touches."""

    indices: NDArray[np.int64]
    values: Samples


class Frontiers(NamedTuple):
    """The upper and lower values are the wave's own. The envelope's are distances from the baseline."""

    upper: Frontier
    lower: Frontier
    envelope: Frontier


class Cycles(NamedTuple):
    """A note's pseudo-cycles: where each starts, on which frontier, and their average shape."""

    frequency_hz: float
    phase: float
    frontier: str
    starts: NDArray[np.int64]
    average: Samples


def _recipe(
    sample_rate: float | None,
    method: str = "adaptive",
    scale: float | str | None = None,
    baseline: float | str | None = None,
    lookahead: float | str | None = None,
    radius: str | None = None,
    smooth: bool = False,
    window: float | None = None,
    bunch: int | None = None,
    cutoff: float | None = None,
    *,
    highpass: float | None = None,
    lowpass: float | None = None,
) -> _native.Recipe:
    if sample_rate is None and (window is not None or cutoff is not None):
        raise ValueError("window and cutoff need a sample_rate")
    if sample_rate is None and (highpass is not None or lowpass is not None):
        raise ValueError("highpass and lowpass need a sample_rate")
    if sample_rate is None and isinstance(scale, str) and scale != "auto":
        raise ValueError(f"scale={scale!r} needs a sample_rate; without one, give a number of samples")
    return call(
        _native.Recipe,
        None if sample_rate is None else number(sample_rate, "sample_rate"),
        method,
        None if scale is None else text(scale, "scale", "s"),
        None if baseline is None else text(baseline, "baseline"),
        None if lookahead is None else text(lookahead, "lookahead"),
        radius,
        bool(smooth),
        None if window is None else number(window, "window"),
        None if bunch is None else whole(bunch, "bunch", 1, 2**32 - 1),
        None if cutoff is None else number(cutoff, "cutoff"),
        None if highpass is None else number(highpass, "highpass"),
        None if lowpass is None else number(lowpass, "lowpass"),
    )


def _each(
    work: Callable[..., tuple[T, list[str]]], samples: Samples, *outs: Samples, expects_gaps: bool = False
) -> list[T]:
    """`work` on every channel, and on its row of each of `outs`."""

    def on_row(index: int) -> tuple[T, list[str]]:
        return call(work, np.ascontiguousarray(waves[index]), *(out[index] for out in outs))

    waves = rows(samples)
    is_long = samples.size >= (_LEAST_TO_SHARE if len(waves) > 1 else _LEAST_TO_INTERRUPT)
    done = spread(on_row, range(len(waves))) if is_long else [on_row(index) for index in range(len(waves))]
    warn([warning for _, warnings in done for warning in warnings if not (expects_gaps and "NaN" in warning)])
    return [result for result, _ in done]


def _samples(recipe: _native.Recipe, wave: ArrayLike, axis: int | None) -> tuple[Samples, NDArray[np.float64]]:
    """`wave` with time last, and the level that has been taken off each row."""
    given = moved(wave, axis, "wave")
    levels = far_levels(given) if recipe.ignores_level() else None
    if levels is None:
        return narrowed(given, "wave"), np.zeros((len(rows(given)), 1))
    return narrowed(given - levels, "wave"), levels.reshape(-1, 1)


def _transform(
    recipe: _native.Recipe,
    work: Callable[[Samples, Samples], tuple[object, list[str]]],
    wave: ArrayLike,
    axis: int | None,
    keep_gaps: bool = False,
    has_level: bool = False,
) -> Samples:
    samples, levels = _samples(recipe, wave, axis)
    result = np.empty(samples.shape, np.float32)
    _each(work, samples, rows(result), expects_gaps=keep_gaps)
    if has_level:
        rows(result)[:] += levels
    if keep_gaps:
        result[~np.isfinite(samples)] = np.nan
        if isinstance(wave, np.ma.MaskedArray):
            return np.ma.MaskedArray(like(result, samples, axis), np.ma.getmaskarray(wave).copy())
    return like(result, samples, axis, wave)


def _by_channel(results: list[T], samples: Samples) -> T | list[T]:
    return results[0] if samples.ndim == 1 else results


def envelope(
    wave: ArrayLike,
    sample_rate: float | None = None,
    *,
    method: str = "adaptive",
    scale: float | str | None = None,
    baseline: float | str | None = None,
    lookahead: float | str | None = None,
    radius: str | None = None,
    smooth: bool = False,
    window: float | None = None,
    bunch: int | None = None,
    cutoff: float | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    keep_gaps: bool = False,
    axis: int | None = None,
) -> Samples:
    """How far `wave` swings from its baseline, in line with it and in its shape.

    Parameters
    ----------
    sample_rate
        In Hz. Without it the scale is found from the wave, and times are in samples.
    method
        "adaptive", "published", "jarne", "lowpass", "rms", "savgol" or "hilbert".
    scale
        What repeats more quickly than this is bridged: seconds, a time such as "20ms", "auto", or "audio" for
        the plugin's. The default is "audio" from 8 kHz up, and "auto" otherwise.
    baseline
        "auto", "zero", "mean", "moving" or a level. The default is "auto", and "zero" at the scale of audio.
    lookahead
        For "adaptive": 0, 5, 10, 20 or 40 ms.
    radius, smooth
        For "published": "curvature" or "mean-direction", and the smoothing of the 2020 paper.
    window, bunch, cutoff
        For the classic methods: in ms, in samples and in Hz.
    highpass, lowpass
        In Hz. They filter the wave first, with no phase shift.
    keep_gaps
        Where the wave is NaN or masked, the result is so too. Otherwise the envelope is drawn across.
    axis
        The axis of time. The default is a DataFrame's rows, or an array's last axis, unless the array looks transposed, which is an error.

    Examples
    --------
    >>> t = np.arange(48_000) / 48_000
    >>> note = np.exp(-3 * t) * np.sin(2 * np.pi * 55 * t)
    >>> bool(np.allclose(envelope(note, 48_000)[2000:-2000], np.exp(-3 * t)[2000:-2000], rtol=0.01))
    True
    """
    recipe = _recipe(
        sample_rate,
        method,
        scale,
        baseline,
        lookahead,
        radius,
        smooth,
        window,
        bunch,
        cutoff,
        highpass=highpass,
        lowpass=lowpass,
    )
    return _transform(recipe, recipe.envelope, wave, axis, keep_gaps)


def carrier(
    wave: ArrayLike,
    sample_rate: float | None = None,
    *,
    method: str = "adaptive",
    scale: float | str | None = None,
    baseline: float | str | None = None,
    lookahead: float | str | None = None,
    radius: str | None = None,
    smooth: bool = False,
    window: float | None = None,
    bunch: int | None = None,
    cutoff: float | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    keep_gaps: bool = False,
    axis: int | None = None,
) -> Samples:
    """`wave` less its baseline, divided by its `envelope`, whose options it takes. It is zero where that is.

    >>> n = np.arange(4000)
    >>> round(float(carrier(n * np.sin(n / 5))[1000:].max()), 2)
    1.0
    """
    recipe = _recipe(
        sample_rate,
        method,
        scale,
        baseline,
        lookahead,
        radius,
        smooth,
        window,
        bunch,
        cutoff,
        highpass=highpass,
        lowpass=lowpass,
    )
    return _transform(recipe, recipe.carrier, wave, axis, keep_gaps)


def find_scale(wave: ArrayLike, sample_rate: float | None = None, *, axis: int | None = None) -> float | list[float]:
    """The scale that "auto" uses, in seconds, or without a rate in samples. Several channels give a list.

    >>> round(find_scale(np.sin(2 * np.pi * np.arange(9000) / 100), 25))
    5
    """
    recipe = _recipe(sample_rate, scale="auto")
    samples, _ = _samples(recipe, wave, axis)
    return _by_channel([scales[0] for scales in _each(recipe.scales, samples)], samples)


def find_scales(
    wave: ArrayLike, sample_rate: float | None = None, *, axis: int | None = None
) -> list[float] | list[list[float]]:
    """That scale, and then any other fair one: for a heartbeat, the one that gives the line across the beats.

    >>> beats = np.tile(np.r_[np.sin(np.arange(38) / 2), np.zeros(362)], 20)
    >>> each, across = find_scales(beats)
    >>> each < 200 < 400 < across
    True
    """
    recipe = _recipe(sample_rate, scale="auto")
    samples, _ = _samples(recipe, wave, axis)
    scales = _each(recipe.scales, samples)
    return scales[0] if samples.ndim == 1 else scales


def find_baseline(
    wave: ArrayLike,
    sample_rate: float | None = None,
    *,
    scale: float | str = "auto",
    baseline: float | str = "auto",
    axis: int | None = None,
) -> Samples:
    """What `envelope` is taken about with these options, in the shape of `wave`.

    >>> round(float(find_baseline(512 + np.sin(np.arange(3000) / 5))[1500]))
    512
    """
    recipe = _recipe(sample_rate, scale=scale, baseline=baseline)
    return _transform(recipe, recipe.baseline, wave, axis, has_level=True)


def frontiers(
    wave: ArrayLike,
    sample_rate: float | None = None,
    *,
    method: str = "adaptive",
    scale: float | str | None = None,
    baseline: float | str | None = None,
    lookahead: float | str | None = None,
    radius: str | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    axis: int | None = None,
) -> Frontiers | list[Frontiers]:
    """The points that the circle touches, by "adaptive" or "published". Several channels give a list.

    >>> upper, lower, _ = frontiers(5 + np.cos(2 * np.pi * np.arange(2000) / 40))
    >>> np.diff(upper.indices[:4]).tolist(), lower.values[:3].tolist()
    ([40, 40, 40], [4.0, 4.0, 4.0])
    """
    recipe = _recipe(sample_rate, method, scale, baseline, lookahead, radius, highpass=highpass, lowpass=lowpass)
    samples, levels = _samples(recipe, wave, axis)
    found = _each(recipe.frontiers, samples)
    for (upper, lower, _), level in zip(found, levels * (highpass is None), strict=True):
        upper[1][:] += level
        lower[1][:] += level
    return _by_channel([Frontiers(*(Frontier(*side) for side in sides)) for sides in found], samples)


def get_frontiers(
    W: ArrayLike, mode: int = 0
) -> tuple[NDArray[np.int64], NDArray[np.int64]] | NDArray[np.int64] | None:
    """The published algorithm, called as in `signal-envelope`.

    Mode 0 gives the indices of the positive and of the negative frontier, and any other those of the envelope.
    Silence gives None.

    >>> positive, negative = get_frontiers(np.sin(2 * np.pi * np.arange(200) / 40))
    >>> int(positive[0]), int(negative[0])
    (10, 30)
    """
    samples = time_last(W, -1, "W")
    if samples.ndim > 1:
        raise ValueError(f"W must have one axis, not {samples.ndim}")
    recipe = _recipe(1, "published", "audio", "zero", radius="curvature")
    [[(upper, _), (lower, _), (both, _)]] = _each(recipe.frontiers, samples)
    if both.size == 0:
        warn(["W has no pulses, and so no frontiers"])
        return None
    return (upper, lower) if mode == 0 else both


def cycles(
    wave: ArrayLike,
    sample_rate: float | None = None,
    *,
    method: str = "adaptive",
    scale: float | str | None = None,
    baseline: float | str | None = None,
    lookahead: float | str | None = None,
    radius: str | None = None,
    axis: int | None = None,
) -> Cycles | None | list[Cycles | None]:
    """The pseudo-cycles of one note, or None and a warning if it is unpitched. Several channels give a list.

    >>> round(cycles(np.sin(2 * np.pi * 220 * np.arange(8000) / 44_100), 44_100).frequency_hz)
    220
    """
    samples = time_last(wave, axis, "wave")
    found = _each(_recipe(sample_rate, method, scale, baseline, lookahead, radius).cycles, samples)
    return _by_channel([Cycles(*parts) if parts else None for parts in found], samples)


def model(
    wave: ArrayLike,
    sample_rate: int,
    *,
    envelope_order: int | None = None,
    cycle_order: int | None = None,
    method: str = "adaptive",
    scale: float | str | None = None,
    baseline: float | str | None = None,
    lookahead: float | str | None = None,
    radius: str | None = None,
    axis: int | None = None,
) -> dict[str, Any]:
    """A note as two polynomials and the starts of its cycles. `json.dump` makes a model file of it.

    An order that is left out is the lowest that fits. The default `scale` is "audio" at any rate. The model
    leaves out any baseline, which `find_baseline` gives.

    >>> note = np.sin(2 * np.pi * 220 * np.arange(8000) / 44_100)
    >>> bool(np.allclose(resynth(model(note, 44_100))[500:-500], note[500:-500], atol=0.02))
    True
    """
    rate = whole(sample_rate, "sample_rate", 1, 10**8)
    samples = channels(time_last(wave, axis, "wave"), "wave")
    recipe = _recipe(rate, method, scale, baseline, lookahead, radius)
    of_envelope = None if envelope_order is None else whole(envelope_order, "envelope_order", 0, _HIGHEST_ORDER)
    of_cycle = None if cycle_order is None else whole(cycle_order, "cycle_order", 2, _HIGHEST_ORDER)
    models = _each(lambda row: recipe.model(row, of_envelope, of_cycle), samples)
    document, warnings = call(_native.join_models, rate, samples.shape[-1], models)
    warn(warnings)
    return dict(json.loads(document))


def resynth(model: Mapping[str, Any] | str | os.PathLike[str]) -> Samples:
    """The sound of a `model`, or of a model file: one axis for mono, and otherwise channels by frames.

    >>> resynth(model(np.sin(np.arange(4000) / 20), 44_100)).shape
    (4000,)
    """
    source = json.dumps(dict(model)) if isinstance(model, Mapping) else (os.fspath(model),)
    [sound] = spread(lambda source: call(_native.resynth, source), [source])
    return sound[0] if len(sound) == 1 else sound
