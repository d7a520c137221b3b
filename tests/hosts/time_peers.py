"""Prints the seconds that signal-envelope and SciPy take over mono files, as a JSON pair.

Usage: time_peers.py FILE ...
"""

import contextlib
import json
import sys
import timeit

import numpy as np
import soundfile
from scipy import signal


def main() -> None:
    circle = lowpass = 0.0
    # The package talks on standard output.
    with contextlib.redirect_stdout(sys.stderr):
        import signal_envelope

        for path in sys.argv[1:]:
            wave, rate = soundfile.read(path)
            numerator, denominator = signal.butter(2, 10, fs=rate)
            lowpass += min(timeit.repeat(lambda: signal.filtfilt(numerator, denominator, np.abs(wave)), number=1, repeat=9))
            circle += timeit.timeit(lambda: signal_envelope.get_frontiers(wave, 1), number=1)
    print(json.dumps([circle, lowpass]))


main()
