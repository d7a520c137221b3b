"""Scores envelopes of real measurements by what each field wants of them, beside the usual recipes.

Usage: score_records.py FOLDER [PICTURE]

docs/measurements.md describes the folder. The picture has the loudest part of each record, with Trundle's envelope.
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import trundle
from scipy import ndimage, signal, stats

# Each method's one setting is a time, from half a millisecond to eight seconds.
SECONDS = 0.0005 * 2.0 ** np.arange(15)


class Record(NamedTuple):
    name: str
    wave: np.ndarray
    rate: float
    truth: np.ndarray


def fault_line_db(envelope: np.ndarray, record: Record) -> float:
    hz, power = signal.periodogram(envelope, record.rate, "hann")
    distance = np.abs(hz - record.truth[0]) / record.truth[0]
    line, floor = power[distance < 0.015].max(), np.median(power[distance < 0.25])
    return float(10 * np.log10(line / floor)) if floor else 0.0


def f_score(is_match: np.ndarray) -> float:
    """From a table of what is wanted by what was found."""
    return float(2 * is_match.any(axis=1).sum() / sum(is_match.shape))


def sounds_found(envelope: np.ndarray, record: Record) -> float:
    height = 0.15 * np.quantile(envelope, 0.95)
    places, _ = signal.find_peaks(envelope, distance=0.2 * record.rate, prominence=height)
    return f_score(np.abs(np.subtract.outer(record.truth, places / record.rate)) < 0.1)


def syllables(is_loud: np.ndarray, rate: float) -> np.ndarray:
    """Starts and ends in seconds. A gap of 6 ms is closed, and 10 ms is too short."""
    found: list[list[float]] = []
    for start, end in np.flatnonzero(np.diff(is_loud, prepend=False, append=False)).reshape(-1, 2):
        if found and start - found[-1][1] <= 0.006 * rate:
            found[-1][1] = end
        else:
            found.append([start, end])
    return np.array([pair for pair in found if pair[1] - pair[0] > 0.01 * rate]).reshape(-1, 2) / rate


def syllables_found(envelope: np.ndarray, record: Record) -> float:
    tries = (syllables(envelope > level, record.rate) for level in np.logspace(-3.3, -1.3, 25))
    return max(f_score((np.abs(record.truth[:, None] - found) < 0.01).all(axis=2)) for found in tries)


def follows(correlation: Callable[..., tuple[float, float]]) -> Callable[[np.ndarray, Record], float]:
    def score(envelope: np.ndarray, record: Record) -> float:
        times, sizes = record.truth.T
        return float(correlation(envelope[np.int_(times * record.rate)], sizes)[0])

    return score


FIELDS = {
    "bearing": fault_line_db,
    "heart": sounds_found,
    "finch": syllables_found,
    "cuff": follows(stats.spearmanr),
    "breath": follows(stats.spearmanr),
    "muscle": follows(stats.pearsonr),
}


def by_trundle(record: Record, seconds: float | None = None) -> np.ndarray:
    return trundle.envelope(record.wave, record.rate, scale=seconds or "auto").astype(float)


def swing(record: Record, seconds: float) -> np.ndarray:
    """The peers get the wave less a moving mean of four times their setting."""
    return record.wave - ndimage.uniform_filter1d(record.wave, round(4 * seconds * record.rate) | 1)


def by_hilbert(record: Record, seconds: float) -> np.ndarray:
    return np.abs(signal.hilbert(swing(record, seconds)))


def by_rms(record: Record, seconds: float) -> np.ndarray:
    power = ndimage.uniform_filter1d(swing(record, seconds) ** 2, round(seconds * record.rate) | 1)
    return np.sqrt(np.abs(power))


def by_filtfilt(record: Record, seconds: float) -> np.ndarray:
    lowpass = signal.butter(2, 0.5 / seconds, fs=record.rate, output="sos")
    return signal.sosfiltfilt(lowpass, np.abs(swing(record, seconds)))


def scores(find: Callable[..., np.ndarray], records: list[Record], seconds: float | None) -> Iterator[float]:
    """For each field. A setting that is too short for a record's rate is three of its samples."""
    for field, score in FIELDS.items():
        own = [record for record in records if record.name.startswith(field)]
        found = [score(find(record, seconds and max(seconds, 3 / record.rate)), record) for record in own]
        yield float(np.mean(np.nan_to_num(found))) if own else np.nan


def draw(records: list[Record], picture: str) -> None:
    figure, panels = plt.subplots((len(records) + 2) // 3, 3, figsize=(18, 13), layout="tight")
    for axes, record in zip(panels.flat, records, strict=False):
        scale = trundle.find_scales(record.wave, record.rate)[0]
        envelope, reach = by_trundle(record), round(300 * scale * record.rate)
        shown = slice(max(0, envelope.argmax() - reach), envelope.argmax() + reach)
        axes.plot((record.wave - trundle.find_baseline(record.wave, record.rate))[shown], "0.7", linewidth=0.5)
        axes.plot(envelope[shown], linewidth=1)
        axes.set_title(f"{record.name}, scale {scale:.3g} s")
    figure.savefig(picture)


def main(folder: str, picture: str | None = None) -> None:
    files = {path.stem: np.load(path) for path in sorted(Path(folder).glob("*.npz"))}
    records = [Record(name, np.float64(one["wave"]), float(one["rate"]), one["truth"]) for name, one in files.items()]
    if not records:
        sys.exit(f"nothing in {folder} is named FIELD-NAME.npz")
    rows = {"Trundle, no setting": np.array(list(scores(by_trundle, records, None)))}
    methods = {"Trundle": by_trundle, "Hilbert": by_hilbert, "moving RMS": by_rms, "filtfilt": by_filtfilt}
    tables = {name: np.array([list(scores(find, records, one)) for one in SECONDS]) for name, find in methods.items()}
    best = np.max([table.max(axis=0) for table in tables.values()], axis=0)
    for name, table in tables.items():
        if name != "Trundle":
            one = np.nanmean(table / best, axis=1).argmax()
            rows[f"{name}, {SECONDS[one]:g} s for all"] = table[one]
        rows[f"{name}, its best for each"] = table.max(axis=0)
    print(f"\nScores on {len(records)} records; higher is better\n  {'':<32}" + "".join(f"{f:>9}" for f in FIELDS))
    for name, row in rows.items():
        print(f"  {name:<32}" + "".join(f"{score:9.2f}" for score in row))
    if picture:
        draw(records, picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
