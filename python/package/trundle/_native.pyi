from os import PathLike
from typing import final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self

_Samples = NDArray[np.float32]
_Indices = NDArray[np.int64]
_Path = str | PathLike[str]
_Settings = list[tuple[str, str]]

__all__ = [
    "Detector",
    "Recipe",
    "seconds",
    "Engine",
    "Request",
    "hits",
    "loudness",
    "parameters",
    "join_models",
    "presets",
    "read",
    "resynth",
    "VERSION",
]
VERSION: str

@final
class Recipe:
    def __new__(
        cls,
        sample_rate: float | None,
        method: str,
        scale: str | None,
        baseline: str | None,
        lookahead: str | None,
        radius: str | None,
        smooth: bool,
        window: float | None,
        bunch: int | None,
        cutoff: float | None,
        highpass: float | None,
        lowpass: float | None,
    ) -> Self: ...
    def envelope(self, wave: _Samples, out: _Samples) -> tuple[tuple[()], list[str]]: ...
    def carrier(self, wave: _Samples, out: _Samples) -> tuple[tuple[()], list[str]]: ...
    def baseline(self, wave: _Samples, out: _Samples) -> tuple[tuple[()], list[str]]: ...
    def scales(self, wave: _Samples) -> tuple[list[float], list[str]]: ...
    def ignores_level(self) -> bool: ...
    def frontiers(self, wave: _Samples) -> tuple[list[tuple[_Indices, _Samples]], list[str]]: ...
    def cycles(self, wave: _Samples) -> tuple[tuple[float, float, str, _Indices, _Samples] | None, list[str]]: ...
    def model(self, wave: _Samples, envelope_order: int | None, cycle_order: int | None) -> tuple[str, list[str]]: ...

@final
class Detector:
    def __new__(cls, sample_rate: float, channels: int, lookahead: str | None, scale: str | None) -> Self: ...
    def copy(self) -> Self: ...
    def latency(self) -> int: ...
    def reset(self) -> None: ...
    def process(self, block: _Samples) -> _Samples: ...

@final
class Request:
    def __new__(
        cls,
        effect: str,
        settings: _Settings,
        has_key: bool | None,
        *,
        preset: _Path | None = None,
        fade_ahead: bool = False,
        whole_file: bool = False,
        curve: str | None = None,
        fit: tuple[_Samples, float] | None = None,
        notes: _Path | None = None,
        note_times: list[float] | None = None,
        tempo: float | None = None,
        metre: tuple[int, int] | None = None,
        first_beat: float | None = None,
        speakers: str | None = None,
    ) -> Self: ...
    @property
    def warnings(self) -> list[str]: ...
    def render(
        self, main: _Samples, key: _Samples | None, sample_rate: float, wants_gain: bool
    ) -> tuple[_Samples, list[str]]: ...

@final
class Engine:
    def __new__(cls, request: Request, sample_rate: float, channels: int, key_channels: int) -> Self: ...
    def copy(self) -> Self: ...
    def latency(self) -> int: ...
    def reset(self) -> None: ...
    def set(self, settings: _Settings) -> list[str]: ...
    def process(self, main: _Samples, key: _Samples | None) -> _Samples: ...

def parameters(effect: str) -> list[tuple[str, bool | str | float, str]]: ...
def hits(key: _Samples, sample_rate: float, settings: _Settings) -> tuple[list[int], list[float], list[str]]: ...
def loudness(samples: _Samples, sample_rate: float, speakers: str | None) -> tuple[list[float | None], list[str]]: ...
def read(
    path: _Path, track: int | None, sample_rate: float | None, column: str | None
) -> tuple[_Samples, float, list[str]]: ...
def join_models(sample_rate: int, frames: int, channels: list[str]) -> tuple[str, list[str]]: ...
def resynth(model: str | tuple[_Path]) -> _Samples: ...
def seconds(text: str) -> float | None: ...
def presets() -> list[tuple[str, str]]: ...
