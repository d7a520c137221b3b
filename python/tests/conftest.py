"""Sounds, and the command line to compare with. TRUNDLE names it; `cargo xtask test` sets that."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

RATE = 48_000
ROOT = Path(__file__).parents[2]
PROGRAM = Path(os.environ.get("TRUNDLE", ROOT / "target/release/trundle")).resolve()


def make_sounds():
    t = np.arange(2 * RATE) / RATE
    note = sum(np.cos(2 * np.pi * k * 110 * t + k * k) / k for k in range(1, 6)) * 0.2 * np.exp(-t)
    hiss = np.random.default_rng(1).normal(0, 0.01, (2, t.size))
    since = (t - 0.1) % 0.5
    kick = 0.7 * np.exp(-14 * since) * np.sin(2 * np.pi * (50 * since + 3 * (1 - np.exp(-30 * since))))
    counts = 2048 + t * 40 + 300 * (1.2 + np.sin(9 * t)) * np.sin(300 * t)
    sounds = {"note": note, "main": note + hiss, "key": kick, "counts": counts}
    return {name: sound.astype(np.float32) for name, sound in sounds.items()}


SOUNDS = make_sounds()


@pytest.fixture(autouse=True)
def in_a_folder_of_sounds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, sound in SOUNDS.items():
        soundfile.write(f"{name}.wav", sound.T, 1000 if name == "counts" else RATE, "FLOAT")


def run(*arguments):
    return subprocess.run([PROGRAM, *map(str, arguments)], capture_output=True, check=True, encoding="utf-8").stdout


def flags(options):
    """Keywords as flags."""
    return [f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}") for name, value in options.items()]


def rendered(*arguments):
    run(*arguments, "-o", "out.wav")
    return soundfile.read("out.wav", dtype="float32")[0].T


def assert_same_bits(found, expected):
    assert found.dtype == np.float32
    np.testing.assert_array_equal(found.view(np.uint32), expected.view(np.uint32), strict=True)
