"""Scores Trundle's hits on annotated songs, beside a plain threshold and librosa's onsets.

Usage: score_hits.py TRUNDLE FOLDER

FOLDER has recordings named SONG-kit and SONG-mix, and for each song SONG.txt, with a time in
seconds and a drum on each line. The kick is KD. Trundle has its defaults. Each peer has the one
setting that scores best on the row, and its typical lateness is forgiven.
"""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path

import librosa
import numpy as np
import soundfile
from scipy.ndimage import maximum_filter1d
from scipy.signal import butter, sosfilt

TOLERANCE_S = 0.03
LOW_PASS_HZ = 120
ROWS = [("kicks in kits", "kit", "KD"), ("kicks in songs", "mix", "KD"), ("every drum", "kit", "")]

# The times that a method finds in a recording, for each of its settings.
Peer = Callable[[np.ndarray, int, bool], Iterator[np.ndarray]]


def annotated(recording: Path, drum: str) -> np.ndarray:
    listing = recording.with_name(recording.stem.rpartition("-")[0] + ".txt")
    rows = [row.split() for row in listing.read_text().splitlines() if row.strip()]
    times = np.array([float(time) for time, name in rows if name.endswith(drum)])
    # Drums that are struck together are one hit.
    return times[np.diff(times, prepend=-1) > 0.04]


def f_score(wanted: list[np.ndarray], found: list[np.ndarray]) -> float:
    pairs = list(zip(wanted, found, strict=True))
    right = sum(np.any(np.abs(got - time) < TOLERANCE_S) for times, got in pairs for time in times)
    return 2 * right / sum(times.size + got.size for times, got in pairs)


def by_trundle(program: str, recording: Path, is_kick: bool) -> np.ndarray:
    command = [program, "hits", recording.resolve(), "-o", "-", "--format=json"]
    flags = [f"--key-lowpass={LOW_PASS_HZ}"] * is_kick
    found = json.loads(subprocess.check_output(command + flags))
    return np.array([hit["time_s"] for hit in found["hits"]])


def by_threshold(samples: np.ndarray, rate: int, is_kick: bool) -> Iterator[np.ndarray]:
    """Where the level crosses a line under the recording's peak, after some time below it."""
    if is_kick:
        samples = sosfilt(butter(4, LOW_PASS_HZ, fs=rate, output="sos"), samples)
    for hold_ms in (10, 25, 50, 80):
        half = rate * hold_ms // 2000
        level = maximum_filter1d(np.abs(samples), 2 * half + 1, origin=half)
        for under_db in range(3, 37, 3):
            is_over = level > level.max() * 10 ** (-under_db / 20)
            yield np.flatnonzero(np.diff(is_over.astype(int), prepend=0) > 0) / rate


def by_librosa(samples: np.ndarray, rate: int, is_kick: bool) -> Iterator[np.ndarray]:
    """Its onsets by the rise of the spectrum, in dB as it comes and also in amplitude."""
    bands = {"fmax": LOW_PASS_HZ, "n_mels": 3} if is_kick else {}
    grid = {"sr": rate, "hop_length": 256}
    power = librosa.feature.melspectrogram(y=samples, **grid, **bands)
    spectra = (librosa.power_to_db(power), np.sqrt(power))
    for spectrum, delta in product(spectra, (0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4)):
        strength = librosa.onset.onset_strength(S=spectrum, **grid)
        yield librosa.onset.onset_detect(onset_envelope=strength, **grid, delta=delta, units="time")


def best_score(peer: Peer, recordings: list[Path], wanted: list[np.ndarray], is_kick: bool) -> float:
    read = (soundfile.read(recording, always_2d=True) for recording in recordings)
    found = [list(peer(samples.mean(axis=1), rate, is_kick)) for samples, rate in read]
    return max(
        f_score(wanted, [times - late_s for times in setting])
        for setting in zip(*found, strict=True)
        for late_s in (0, 0.01, 0.02)
    )


def main(program: str, folder: Path) -> None:
    print(f"\nF-score of hits within {1000 * TOLERANCE_S:.0f} ms")
    print(f"  {'':<16}{'songs':>6}{'hits':>7}{'Trundle':>9}{'threshold':>11}{'librosa':>9}")
    for name, part, drum in ROWS:
        recordings = sorted(folder.glob(f"*-{part}.*"))
        if not recordings:
            print(f"  {name:<16}nothing in {folder} is named SONG-{part}")
            continue
        wanted = [annotated(recording, drum) for recording in recordings]
        ours = f_score(wanted, [by_trundle(program, path, bool(drum)) for path in recordings])
        plain, onsets = (
            best_score(peer, recordings, wanted, bool(drum)) for peer in (by_threshold, by_librosa)
        )
        count = sum(times.size for times in wanted)
        print(f"  {name:<16}{len(wanted):>6}{count:>7}{ours:>9.2f}{plain:>11.2f}{onsets:>9.2f}")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
