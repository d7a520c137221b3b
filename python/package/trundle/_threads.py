"""Long work goes to other threads, so that channels run at once and the caller's thread hears Ctrl-C."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from typing import TypeVar

S = TypeVar("S")
T = TypeVar("T")

# Waits are cut into these, since on Windows Ctrl-C does not end one.
_WAIT_SECONDS = 0.05


def spread(work: Callable[[S], T], items: Sequence[S]) -> list[T]:
    """`work` on each item. After an error or Ctrl-C no other is begun, and those under way are left to end."""
    waiting = deque(enumerate(items))
    results: dict[int, T] = {}
    errors: list[BaseException] = []

    def take_turns() -> None:
        while True:
            try:
                index, item = waiting.popleft()
            except IndexError:
                return
            try:
                results[index] = work(item)
            except BaseException as error:
                errors.append(error)
                waiting.clear()

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    threads = [threading.Thread(target=take_turns, daemon=True) for _ in range(min(cores, len(items)))]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                thread.join(_WAIT_SECONDS)
    finally:
        waiting.clear()
    if errors:
        raise errors[0]
    return [results[index] for index in range(len(items))]
