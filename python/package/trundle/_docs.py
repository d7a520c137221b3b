"""The arguments that several functions share, described once."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

_F = TypeVar("_F", bound=Callable[..., Any])

# Each is a type and a meaning.
_ARGUMENTS = {
    "wave": ("array_like", "The signal, with time along the last axis. A pandas Series or DataFrame also does."),
    "main": ("array_like", "The sound to change: one axis for mono, or channels by frames. 1.0 is 0 dB."),
    "key": ("array_like or None", "The sound that sets off the effect, in the same form. It is silent after its end."),
    "sample_rate": ("float", "Samples a second."),
    "axis": ("int", "The axis of time, if it is not the last. For soundfile's frames by channels, give 0."),
    "method": ("str", 'One of "adaptive", "published", "jarne", "lowpass", "rms", "savgol" and "hilbert".'),
    "scale": (
        "float or str",
        "Changes faster than this count as the wave, and slower ones are its envelope. Give a time with its unit, such "
        'as "400ms". A plain number is in seconds, or in samples if there is no sample rate. "auto" finds it, and '
        '"audio" is the plugin\'s. The default is "audio" at rates from 8 kHz up, and otherwise "auto".',
    ),
    "baseline": (
        "float or str",
        'The line that the wave swings about: "auto", "zero", "mean", "moving" or a level. The default is "auto", '
        'but "zero" at the scale of audio.',
    ),
    "lookahead": ("float or str", "How far the adaptive method sees ahead: 0, 5, 10, 20 or 40 ms."),
    "radius": ("str", 'How the published method sizes its circle: "curvature" or "mean-direction".'),
    "smooth": ("bool", "Smooth the published method's envelope, as in the 2020 paper."),
    "window": ("float or str", 'The window of "rms", "savgol" and `smooth`: ms, or a time such as "1.5s".'),
    "bunch": ("int", 'The samples in each bunch of "jarne".'),
    "cutoff": ("float", 'The cutoff of "jarne", "lowpass" and "hilbert", in Hz.'),
    "highpass": ("float", "First take out what is under this frequency in Hz, with no phase shift."),
    "lowpass": ("float", "First take out what is over this frequency in Hz, with no phase shift."),
    "keep_gaps": ("bool", "Where the wave is NaN or masked, the result is so too. Otherwise it is drawn across."),
    "preset": ("str or path", "A name from `presets`, or a preset file. Keywords override it."),
    "fade_ahead": ("bool", "Finish all of the attack before the key starts, however long the attack is."),
    "whole_file": (
        "bool",
        "With `target_lufs` or `over_key`, listen to all of the main first. Each talker is then level from their first "
        "word, and the result meets the target.",
    ),
    "speakers": (
        "str",
        'For loudness: a layout such as "5.1", each channel\'s speaker as in "L,C,R,Ls,Rs,LFE", or "none" to count all '
        "in full. Without it, six channels are taken as 5.1 and eight as 7.1, with a warning.",
    ),
    "return_gain": ("bool", "Return the gain too."),
    "tempo": ("float", "Quarter notes a minute, for Shape's beat and its lengths."),
    "notes": (
        "path or array_like",
        "Shape's notes: their times in seconds, or a MIDI file, which also gives their velocities, their lengths and "
        "the tempo.",
    ),
    "curve": ("str", 'A name such as "pump", or points of time, depth and bend in percent: "0 100, 10 100 -30, 75 0".'),
    "fit": ("path or array_like", "A kick, as a file or as samples at `sample_rate`. Its decay becomes Shape's curve."),
    "metre": ("tuple of int", "The metre that goes with `tempo`, such as (7, 8)."),
    "first_beat": ("float or str", 'When the first bar starts: ms, or a time such as "1.5s".'),
    "settings": ("", 'Those under Other Parameters. Levels are in dB and times in ms, or as text such as "1.5s".'),
}


def add_section(function: Callable[..., Any], title: str, entries: Iterable[tuple[str, str]], before: str) -> None:
    """Puts a section of headed `entries` into a docstring, ahead of the section `before` or else of the examples."""
    indented = textwrap.TextWrapper(110, initial_indent="    ", subsequent_indent="    ")
    lines = "".join(f"{head}\n{indented.fill(meaning)}\n" for head, meaning in entries)
    text = inspect.cleandoc(function.__doc__ or "") + "\n\n"
    starts = [text.find(f"\n{later}\n-") + 1 for later in (before, "Examples")]
    at = next((start for start in starts if start), len(text))
    function.__doc__ = f"{text[:at]}{title}\n{'-' * len(title)}\n{lines}\n{text[at:]}".rstrip()


def documented(**own: tuple[str, str]) -> Callable[[_F], _F]:
    """Gives a function its Parameters section. `own` describes the arguments that it does not share."""

    def entry(argument: inspect.Parameter) -> tuple[str, str]:
        kind, meaning = (_ARGUMENTS | own)[argument.name]
        if argument.kind is argument.VAR_KEYWORD:
            return f"**{argument.name}", meaning
        return f"{argument.name} : {kind}{'' if argument.default is argument.empty else ', optional'}", meaning

    def decorate(function: _F) -> _F:
        arguments = inspect.signature(function).parameters.values()
        add_section(function, "Parameters", [entry(one) for one in arguments if one.name != "self"], "Returns")
        return function

    return decorate
