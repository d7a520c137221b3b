"""Envelopes, frontiers, cycles and models."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import (
    Samples,
    channels,
    far_levels,
    like,
    milliseconds,
    moved,
    narrowed,
    number,
    rows,
    text,
    time_last,
    whole,
)
from ._docs import documented
from ._messages import call, warn
from ._threads import spread

T = TypeVar("T")

_OPTIONAL_RATE = ("float", "Samples a second. Without it the scale is found from the wave, and times are in samples.")
_CIRCLES = ("str", 'Either "adaptive" or "published".')

# Fewer samples than this are over before a thread would help: with several channels, and with one.
_LEAST_TO_SHARE = 100_000
_LEAST_TO_INTERRUPT = 1_000_000
# The library has the true limit.
_HIGHEST_ORDER = 10**9


class Frontier(NamedTuple):
    """Samples that the circle touches.

    Attributes
    ----------
    indices : ndarray of int64
        Where they are in the wave.
    values : ndarray of float32
        How high they are.
    """

    indices: NDArray[np.int64]
    values: Samples


class Frontiers(NamedTuple):
    """The peaks that an envelope rests on.

    Attributes
    ----------
    upper, lower : Frontier
        Those over the wave and those under it, in the wave's own units.
    envelope : Frontier
        Those of both sides together, as distances from the baseline.
    """

    upper: Frontier
    lower: Frontier
    envelope: Frontier


class Cycles(NamedTuple):
    """The cycles of a note, which need not be quite alike.

    Attributes
    ----------
    frequency_hz : float
        The note's frequency, or its cycles a sample if there was no sample rate.
    phase : float
        Its phase, in radians.
    frontier : str
        Whether the cycles start at "upper" or at "lower" peaks.
    starts : ndarray of int64
        The sample at which each starts.
    average : ndarray of float32
        Their average shape.
    """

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
    window: float | str | None = None,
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
        None if window is None else milliseconds(window, "window"),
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


@documented(sample_rate=_OPTIONAL_RATE)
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
    window: float | str | None = None,
    bunch: int | None = None,
    cutoff: float | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    keep_gaps: bool = False,
    axis: int | None = None,
) -> Samples:
    """How far a signal swings from its baseline, at each of its samples.

    Returns
    -------
    ndarray of float32
        The envelope, in the shape of `wave` and in time with it. A Series or a DataFrame comes back as one.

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


@documented(sample_rate=_OPTIONAL_RATE)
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
    window: float | str | None = None,
    bunch: int | None = None,
    cutoff: float | None = None,
    highpass: float | None = None,
    lowpass: float | None = None,
    keep_gaps: bool = False,
    axis: int | None = None,
) -> Samples:
    """A signal with its baseline taken off and its envelope divided out.

    Returns
    -------
    ndarray of float32
        A wave that swings by about 1 all through, in the shape of `wave`. It is zero where the envelope is.

    Examples
    --------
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


@documented(sample_rate=_OPTIONAL_RATE)
def find_scale(wave: ArrayLike, sample_rate: float | None = None, *, axis: int | None = None) -> float | list[float]:
    """The scale that "auto" would use for a signal.

    Returns
    -------
    float or list of float
        In seconds, or in samples if there is no sample rate. Several channels give a list.

    Examples
    --------
    >>> round(find_scale(np.sin(2 * np.pi * np.arange(9000) / 100), 25))
    5
    """
    recipe = _recipe(sample_rate, scale="auto")
    samples, _ = _samples(recipe, wave, axis)
    return _by_channel([scales[0] for scales in _each(recipe.scales, samples)], samples)


@documented(sample_rate=_OPTIONAL_RATE)
def find_scales(
    wave: ArrayLike, sample_rate: float | None = None, *, axis: int | None = None
) -> list[float] | list[list[float]]:
    """That scale, and any other that suits the signal.

    For a heartbeat the first follows each beat, and the second gives the line across the beats.

    Returns
    -------
    list of float
        In seconds, or in samples if there is no sample rate. Several channels give a list of such lists.

    Examples
    --------
    >>> beats = np.tile(np.r_[np.sin(np.arange(38) / 2), np.zeros(362)], 20)
    >>> each, across = find_scales(beats)
    >>> each < 200 < 400 < across
    True
    """
    recipe = _recipe(sample_rate, scale="auto")
    samples, _ = _samples(recipe, wave, axis)
    scales = _each(recipe.scales, samples)
    return scales[0] if samples.ndim == 1 else scales


@documented(sample_rate=_OPTIONAL_RATE)
def find_baseline(
    wave: ArrayLike,
    sample_rate: float | None = None,
    *,
    scale: float | str = "auto",
    baseline: float | str = "auto",
    axis: int | None = None,
) -> Samples:
    """The line that a signal swings about.

    Returns
    -------
    ndarray of float32
        The baseline that `envelope` uses with these options, in the shape of `wave`.

    Examples
    --------
    >>> round(float(find_baseline(512 + np.sin(np.arange(3000) / 5))[1500]))
    512
    """
    recipe = _recipe(sample_rate, scale=scale, baseline=baseline)
    return _transform(recipe, recipe.baseline, wave, axis, has_level=True)


@documented(sample_rate=_OPTIONAL_RATE, method=_CIRCLES)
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
    """The peaks that the rolling circle touches.

    Returns
    -------
    Frontiers or list of Frontiers
        The upper ones, the lower ones and the envelope's. Several channels give a list.

    Examples
    --------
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


@documented(W=("array_like", "The signal, with one axis."), mode=("int", "0 for both frontiers, or else the envelope."))
def get_frontiers(
    W: ArrayLike, mode: int = 0
) -> tuple[NDArray[np.int64], NDArray[np.int64]] | NDArray[np.int64] | None:
    """The published algorithm, called as in the package `signal-envelope`.

    Returns
    -------
    tuple of ndarray, ndarray or None
        The indices of the positive and of the negative frontier, or those of the envelope. Silence gives None.

    Examples
    --------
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


@documented(sample_rate=_OPTIONAL_RATE, method=_CIRCLES)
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
    """The frequency of one note, its cycles and their average shape.

    Returns
    -------
    Cycles, None or list
        None, with a warning, if the sound has no steady pitch. Several channels give a list.

    Examples
    --------
    >>> round(cycles(np.sin(2 * np.pi * 220 * np.arange(8000) / 44_100), 44_100).frequency_hz)
    220
    """
    samples = time_last(wave, axis, "wave")
    found = _each(_recipe(sample_rate, method, scale, baseline, lookahead, radius).cycles, samples)
    return _by_channel([Cycles(*parts) if parts else None for parts in found], samples)


@documented(
    envelope_order=("int", "The order of the envelope's polynomial. The default is the lowest that fits."),
    cycle_order=("int", "The order of the cycle's polynomial. The default is the lowest that fits."),
    scale=("float or str", 'As for `envelope`, but the default is "audio" at any rate.'),
    method=_CIRCLES,
)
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
    """Describes a note by its envelope, one cycle, and where each cycle starts.

    The model leaves out any baseline, which `find_baseline` gives.

    Returns
    -------
    dict
        The model. `resynth` plays it, and `json.dump` makes a model file of it.

    Examples
    --------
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


@documented(model=("dict or path", "What `model` has given, or a model file."))
def resynth(model: Mapping[str, Any] | str | os.PathLike[str]) -> Samples:
    """Makes sound from a model.

    Returns
    -------
    ndarray of float32
        One axis for mono, and otherwise channels by frames.

    Examples
    --------
    >>> resynth(model(np.sin(np.arange(4000) / 20), 44_100)).shape
    (4000,)
    """
    source = json.dumps(dict(model)) if isinstance(model, Mapping) else (os.fspath(model),)
    [sound] = spread(lambda source: call(_native.resynth, source), [source])
    return sound[0] if len(sound) == 1 else sound
