"""Prints the Python package's time and error on arrays, beside its peers'. Each gets one thread.

Usage: time_arrays.py [FOLDER], where the folder has recordings as WAV files
"""

import contextlib
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import librosa
import numpy as np
import trundle
from scipy import signal

RATE = 44_100
# Enough for each to have a turn while a shared machine is quiet.
ROUNDS = 50
Follower = Callable[[np.ndarray], np.ndarray]


def notes(seconds: float) -> list[tuple[np.ndarray, np.ndarray]]:
    """Waves of five harmonics, under a tremolo and under plucks, and their envelopes."""
    t = np.arange(round(seconds * RATE)) / RATE
    shapes = (0.5 + 0.4 * np.sin(2 * np.pi * 3 * t), 0.01 + 0.9 * np.exp(-6 * (t % 0.5)))
    waves = (sum(np.cos(2 * np.pi * k * hz * t + k * k) / k for k in range(1, 6)) for hz in (55, 220, 880))
    return [((shape * wave / np.abs(wave).max()).astype(np.float32), shape) for wave in waves for shape in shapes]


def followers() -> dict[str, Follower]:
    # The package talks on standard output.
    with contextlib.redirect_stdout(sys.stderr):
        import signal_envelope

    def circle(wave: np.ndarray) -> np.ndarray:
        points = signal_envelope.get_frontiers(wave, 1)
        return np.interp(np.arange(wave.size), points, np.abs(wave[points]))

    lowpass = signal.butter(2, 30, fs=RATE)
    return {
        "trundle.envelope": lambda wave: trundle.envelope(wave, RATE),
        "the same with no rate": trundle.envelope,
        "rectify and filtfilt": lambda wave: signal.filtfilt(*lowpass, np.abs(wave)),
        "hilbert": lambda wave: np.abs(signal.hilbert(wave)),
        "librosa.feature.rms": lambda wave: librosa.feature.rms(y=wave, frame_length=1024, hop_length=256)[0],
        "signal-envelope": circle,
    }


def error_db(follow: Follower) -> float:
    """With the best make-up gain for each note, which favours the peers."""
    errors = []
    for wave, shape in notes(1):
        found = follow(wave)
        if found.size < wave.size:
            found = np.interp(np.arange(wave.size), 256 * np.arange(found.size), found)
        gaps = 20 * np.log10(np.maximum(found, 0.003) / shape)[4000:-4000]
        errors.append(np.abs(gaps - np.median(gaps)).mean())
    return float(np.mean(errors))


def quickest(all_followers: dict[str, Follower], waves: list[np.ndarray], rounds: int) -> dict[str, float]:
    """Seconds a wave. They take turns, and one that is very slow has only the first."""
    times = {name: [np.inf] * len(waves) for name in all_followers}
    for turn in range(rounds):
        for name, follow in all_followers.items():
            for index, wave in enumerate(waves):
                if turn == 0 or times[name][index] < 0.2:
                    started = time.perf_counter()
                    follow(wave)
                    times[name][index] = min(times[name][index], time.perf_counter() - started)
    return {name: float(np.mean(seconds)) for name, seconds in times.items()}


def main() -> None:
    everyone = followers()
    waves = [wave for wave, _ in notes(10)]
    # The first call of librosa compiles it.
    everyone["librosa.feature.rms"](waves[0])
    short = quickest(everyone, [wave[:1000] for wave in waves[2:]], 100)
    # On Linux signal-envelope is pure Python, and ten seconds of sound would take it minutes.
    slow = {"signal-envelope": everyone["signal-envelope"]}
    long = quickest({name: follow for name, follow in everyone.items() if name not in slow}, waves, ROUNDS)
    long["signal-envelope"] = 10 * quickest(slow, [wave[:RATE] for wave in waves], 1)["signal-envelope"]
    print("\nArrays of float32: error in dB; ns a sample in 10 s, and times as fast as filtfilt; µs for 1,000 samples")
    for name, follow in everyone.items():
        speed = long["rectify and filtfilt"] / long[name]
        nanoseconds = 1e9 * long[name] / waves[0].size
        print(f"  {name:<24} {error_db(follow):6.2f} {nanoseconds:9.1f} {speed:7.2f} {1e6 * short[name]:9.0f}")
    for folder in sys.argv[1:]:
        recordings = [np.atleast_2d(trundle.read(path)[0])[0] for path in sorted(Path(folder).glob("*.wav"))]
        times = quickest({name: follow for name, follow in everyone.items() if name not in slow}, recordings, ROUNDS)
        print(f"  On {len(recordings)} recordings, taken as at 44.1 kHz: times as fast as filtfilt")
        for name, seconds in times.items():
            print(f"  {name:<24} {times['rectify and filtfilt'] / seconds:24.2f}")
    tracemalloc.start()
    beside_result = -trundle.envelope(waves[0], RATE).nbytes + tracemalloc.get_traced_memory()[1]
    print(f"  Beside the result, NumPy allocates {beside_result / waves[0].nbytes:.3f} of the input's size in a call")


main()
