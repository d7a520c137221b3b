"""The sound parameters as keywords, from the engine's own table."""

from __future__ import annotations

import difflib
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypedDict, TypeVar

from . import _native
from ._arrays import text
from ._docs import add_section

_F = TypeVar("_F", bound=Callable[..., Any])

Settings = TypedDict("Settings", {name: Any for name, _, _ in _native.parameters("")}, total=False)


def as_text(settings: Mapping[str, object], effect: str = "") -> list[tuple[str, str]]:
    """`settings`, as they would be typed. One that is None is left out."""
    known = [name for name, _, _ in _native.parameters(effect)] if effect else list(Settings.__annotations__)
    for name in settings:
        if name not in known:
            close = "".join(f"; did you mean {other!r}?" for other in difflib.get_close_matches(name, known, 1))
            raise TypeError(f"there is no keyword {name!r}{close}")
    return [(name, text(value, name)) for name, value in settings.items() if value is not None]


def takes_settings(effect: str) -> Callable[[_F], _F]:
    """Puts the parameters that count for `effect` into a function's signature and help."""

    def decorate(function: _F) -> _F:
        table = _native.parameters(effect)
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        added = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default) for name, default, _ in table]
        function.__signature__ = signature.replace(parameters=[*own, *added, rest])
        kinds = {bool: "bool", str: "str", float: "float or str"}
        entries = [(f"{name} : {kinds[type(default)]}, optional", help) for name, default, help in table]
        add_section(function, "Other Parameters", entries, "Examples")
        return function

    return decorate
