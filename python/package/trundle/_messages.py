"""The library's warnings and errors."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class TrundleWarning(UserWarning):
    """What the command line would print as a warning."""


def warn(messages: Iterable[str]) -> None:
    """Gives each message once, from the line that called the package."""
    for message in dict.fromkeys(messages):
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, TrundleWarning, stacklevel=level)


def call(native: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """Calls the library. A number that is too large for it is bad input like any other."""
    try:
        return native(*args, **kwargs)
    except OverflowError as error:
        raise ValueError(str(error)) from None
