"""Writes SciPy's version of each classic envelope of IN, as FOLDER/NAME.wav.

Usage: scipy_reference.py IN FOLDER
"""

import sys
from pathlib import Path

import numpy as np
import soundfile
from scipy import ndimage, signal


def main() -> None:
    wave, rate = soundfile.read(sys.argv[1])
    rectified = np.abs(wave)

    def lowpass(samples: np.ndarray, order: int, hz: float) -> np.ndarray:
        return signal.sosfiltfilt(signal.butter(order, hz, fs=rate, output="sos"), samples)

    def jarne(bunch: int, hz: float) -> np.ndarray:
        maxima = np.maximum.reduceat(rectified, np.arange(0, wave.size, bunch))
        return lowpass(np.repeat(maxima, bunch)[:wave.size], 4, hz)

    references = {
        "jarne": jarne(50, 100),
        "jarne-canary": jarne(35, 300),
        "lowpass": signal.filtfilt(*signal.butter(2, 10, fs=rate), rectified),
        "rms": np.sqrt(np.abs(ndimage.uniform_filter1d(wave * wave, round(0.02 * rate)))),
        "savgol": signal.savgol_filter(rectified, 3001, 3),
        "savgol-short": signal.savgol_filter(rectified, round(0.002 * rate) + 1, 3),
        "hilbert": np.abs(signal.hilbert(wave)),
        "hilbert-thesis": np.abs(signal.hilbert(lowpass(rectified, 2, 100))),
    }
    for name, envelope in references.items():
        soundfile.write(Path(sys.argv[2]) / f"{name}.wav", envelope, rate, subtype="FLOAT")


main()
