from collections.abc import Callable, Mapping
from typing import Any, TypedDict, TypeVar

_F = TypeVar("_F", bound=Callable[..., Any])

class Settings(TypedDict, total=False):
    mode: str | None
    threshold: float | str | None
    ratio: float | str | None
    knee: float | str | None
    range: float | str | None
    hold: float | str | None
    release: float | str | None
    amount: float | str | None
    max_boost: float | str | None
    target: float | str | None
    lookahead: float | str | None
    key_input: str | None
    key_source: str | None
    key_frontier: str | None
    key_gain: float | str | None
    key_highpass: float | str | None
    key_lowpass: float | str | None
    link: float | str | None
    channels: str | None
    band_low: float | str | None
    band_high: float | str | None
    mix: float | str | None
    output_gain: float | str | None
    listen: str | None
    bypass: bool | str | None
    attack: float | str | None
    speed: float | str | None
    floor: float | str | None
    unmask: bool | str | None
    focus: float | str | None
    auto: bool | str | None
    tail: float | str | None
    trigger: str | None
    length: str | None
    sync: bool | str | None
    time: float | str | None
    offset: float | str | None
    any_note: bool | str | None
    note: float | str | None
    sensitivity: float | str | None
    loudness: bool | str | None
    target_lufs: float | str | None
    over_key: float | str | None
    limit: bool | str | None
    ceiling: float | str | None
    scale: float | str | None
    rise: float | str | None
    fall: float | str | None
    voice_only: bool | str | None
    depth_below: float | str | None
    depth_above: float | str | None
    outside_length: float | str | None
    linear_phase: bool | str | None
    velocity: float | str | None
    sustain: bool | str | None

def as_text(settings: Mapping[str, object], effect: str = "") -> list[tuple[str, str]]: ...
def takes_settings(effect: str) -> Callable[[_F], _F]: ...
