"""Rolling-circle envelopes of any signal, and a ducker built on them.

Time is the last axis. Results are float32, and are the same bits as the command line's.

>>> import numpy as np, trundle
>>> breathing = 2048 + 300 * np.sin(np.arange(60_000) / 640)
>>> round(float(trundle.envelope(breathing)[30_000]))
300
"""

from ._analysis import (
    Cycles,
    Frontier,
    Frontiers,
    carrier,
    cycles,
    envelope,
    find_baseline,
    find_scale,
    find_scales,
    frontiers,
    get_frontiers,
    model,
    resynth,
)
from ._dynamics import Hits, duck, flatten, follow, hits, render, shape, unmask
from ._files import presets, read
from ._loudness import Loudness, loudness
from ._messages import TrundleWarning
from ._native import VERSION
from ._streams import Detector, Engine

__version__ = VERSION
__all__ = [
    "Cycles",
    "Detector",
    "Engine",
    "Frontier",
    "Frontiers",
    "Hits",
    "Loudness",
    "TrundleWarning",
    "carrier",
    "cycles",
    "duck",
    "envelope",
    "find_baseline",
    "find_scale",
    "find_scales",
    "flatten",
    "follow",
    "frontiers",
    "get_frontiers",
    "hits",
    "loudness",
    "model",
    "presets",
    "read",
    "render",
    "resynth",
    "shape",
    "unmask",
]
