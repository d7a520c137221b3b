"""The library's warnings and errors, with its flags spelt as keywords."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Callable, Iterable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_WORDS = "auto|main|beat|off|envelope|stereo|adaptive|published|jarne|rms"
_FLAG = re.compile(rf"(?<![\w/.-])--([a-z][a-z-]+)(?:[ =](?:({_WORDS})\b|(\d[\d.]*)|BPM|KEY|FILE\.mid))?")


class TrundleWarning(UserWarning):
    """What the command line would print as a warning."""


def _keyword(flag: re.Match[str]) -> str:
    name = flag[1].replace("-", "_").replace("sidechain", "key")
    return name + (f'="{flag[2]}"' if flag[2] else f"={flag[3]}" if flag[3] else "")


def in_python(message: str) -> str:
    """`message`, as a caller from Python would follow it."""
    return re.sub(r"`trundle (\w+)`", r"trundle.\1()", _FLAG.sub(_keyword, message))


def warn(messages: Iterable[str]) -> None:
    """Gives each message once, from the line that called the package."""
    for message in dict.fromkeys(messages):
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(in_python(message), TrundleWarning, stacklevel=level)


def call(native: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """Calls the library."""
    try:
        return native(*args, **kwargs)
    except (ValueError, OverflowError) as error:
        raise ValueError(in_python(str(error))) from None
