"""The detector and the engine, block by block."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Samples, beside, like, number, text, time_last, whole
from ._docs import documented
from ._dynamics import curve_of, song
from ._files import Path
from ._messages import call, warn
from ._settings import Settings, as_text, takes_settings

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

# The samples that one call into the library takes. Ctrl-C is heard between calls.
_MOST_AT_ONCE = 1 << 22


def _block(block: ArrayLike, most: int, axis: int | None, name: str, option: str) -> tuple[Samples, Samples]:
    """`block` with time last, and as rows, of which `option` allows at `most`."""
    samples = time_last(block, axis, name, is_whole=False)
    if samples.ndim > 2 or (samples.ndim == 2 and not 0 < len(samples) <= most):
        raise ValueError(f"{name} has shape {samples.shape} with time last, and {option} is {most}; set that, or axis")
    return samples, _arrays.rows(samples)


def _pieces(rows: Samples) -> list[slice]:
    step = _MOST_AT_ONCE // len(rows)
    return [slice(start, start + step) for start in range(0, max(rows.shape[1], 1), step)]


def _joined(pieces: list[Samples]) -> Samples:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=1)


class _Copied:
    """`copy.copy` and `copy.deepcopy` each give one that goes on from here by itself."""

    _native: _native.Detector | _native.Engine

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _native=self._native.copy())
        return twin

    def __deepcopy__(self, memo: object) -> Self:
        return self.__copy__()


class Detector(_Copied):
    """Follows the envelope of sound as it comes. The result is `latency` samples late, and the same for any blocks.

    Examples
    --------
    >>> detector = Detector(48_000)
    >>> bass = 0.5 * np.sin(np.arange(9600) * 0.005)
    >>> levels = np.concatenate([detector.process(block) for block in bass.reshape(-1, 64)])
    >>> detector.latency, round(float(levels[5000]), 3)
    (960, 0.5)
    """

    _native: _native.Detector

    @documented(
        channels=("int", "The most channels that a block may have."),
        scale=("float or str", 'For a slow signal: a time such as "400ms", or seconds. Take off its baseline first.'),
    )
    def __init__(
        self,
        sample_rate: float,
        channels: int = 2,
        *,
        lookahead: float | str | None = None,
        scale: float | str | None = None,
    ) -> None:
        """Makes a detector that has heard only silence."""
        self._channels = whole(channels, "channels", 1, 1024)
        ahead = None if lookahead is None else text(lookahead, "lookahead")
        given = None if scale is None else text(scale, "scale", "s")
        self._native = call(_native.Detector, number(sample_rate, "sample_rate"), self._channels, ahead, given)

    @property
    def latency(self) -> int:
        """How late the result comes, in samples."""
        return self._native.latency()

    @documented(block=("array_like", "One axis for mono, or channels by frames."))
    def process(self, block: ArrayLike, *, axis: int | None = None) -> Samples:
        """Takes the next block.

        Returns
        -------
        ndarray of float32
            The envelope, in the shape of `block`.
        """
        samples, rows = _block(block, self._channels, axis, "block", "channels")
        return like(_joined([self._native.process(rows[:, piece]) for piece in _pieces(rows)]), samples, axis, block)

    def reset(self) -> None:
        """Forgets all input."""
        self._native.reset()


class Engine(_Copied):
    """The plugin, on a stream. The result is `latency` samples late, and the same for any blocks.

    The preset and the settings choose the mode, as in `render`.

    Examples
    --------
    >>> engine = Engine(48_000, threshold=-30, range=6)
    >>> key = 0.5 * np.sin(np.arange(4800) * 0.05)
    >>> round(float(engine.process(np.ones(4800), key)[-1]), 2)
    0.5
    """

    _native: _native.Engine

    @takes_settings("")
    @documented(
        main_channels=("int", "The most channels that a block of the main may have."),
        key_channels=("int", "The same for the key. The default is as many as the main's."),
    )
    def __init__(
        self,
        sample_rate: float,
        main_channels: int = 2,
        key_channels: int | None = None,
        *,
        preset: Path | None = None,
        tempo: float | None = None,
        notes: Path | ArrayLike | None = None,
        curve: str | None = None,
        fit: Path | ArrayLike | None = None,
        metre: tuple[int, int] | None = None,
        first_beat: float | str | None = None,
        **settings: Unpack[Settings],
    ) -> None:
        """Makes an engine that has heard only silence."""
        self._channels = whole(main_channels, "main_channels", 1, 1024)
        self._key_channels = self._channels if key_channels is None else whole(key_channels, "key_channels", 1, 1024)
        options = song(notes, tempo, metre, first_beat) | curve_of(curve, fit, sample_rate, None, settings)
        request = call(_native.Request, "", as_text(settings), None, preset=preset, **options)
        self._native = call(
            _native.Engine, request, number(sample_rate, "sample_rate"), self._channels, self._key_channels
        )
        warn(request.warnings)

    @property
    def latency(self) -> int:
        """How late the result comes, in samples."""
        return self._native.latency()

    @documented(key=("array_like", "As many frames of the key. Without it the key is silent."))
    def process(self, main: ArrayLike, key: ArrayLike | None = None, *, axis: int | None = None) -> Samples:
        """Takes the next block.

        Returns
        -------
        ndarray of float32
            The result, in the shape of `main`.
        """
        samples, rows = _block(main, self._channels, axis, "main", "main_channels")
        keys = None if key is None else _block(key, self._key_channels, beside(key, axis), "key", "key_channels")[1]
        if keys is not None and keys.shape[1] != rows.shape[1]:
            raise ValueError(
                f"main has {rows.shape[1]} frames and key has {keys.shape[1]}; a block needs as many of each"
            )
        pieces = [
            self._native.process(rows[:, piece], None if keys is None else keys[:, piece]) for piece in _pieces(rows)
        ]
        return like(_joined(pieces), samples, axis, main)

    @documented(settings=("", "Any that the engine can be made with."))
    def set(self, **settings: Unpack[Settings]) -> None:
        """Changes settings, with no click. A new lookahead waits for `reset`."""
        warn(call(self._native.set, as_text(settings)))

    def reset(self) -> None:
        """Forgets all input, and goes back to the start of the song."""
        self._native.reset()
