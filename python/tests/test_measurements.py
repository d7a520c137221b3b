"""Measurements as researchers hold them: pandas, gaps, large offsets and slow streams."""

import copy

import numpy as np
import pandas as pd
import pytest
import trundle
from conftest import RATE, SOUNDS, assert_same_bits, rendered, run

WAVE = np.sin(0.37 * np.arange(900))


def test_a_frames_time_runs_down_its_rows_and_it_keeps_its_labels():
    frame = pd.DataFrame({f"c{n}": n * WAVE for n in range(1, 71)}, pd.date_range("2020", periods=900, freq="s"))
    found = trundle.envelope(frame)
    assert found.index.equals(frame.index)
    assert found.columns.equals(frame.columns)
    np.testing.assert_allclose(found.iloc[450], np.arange(1, 71), rtol=0.02)
    pd.testing.assert_series_equal(trundle.envelope(frame["c3"]), found["c3"])
    with pytest.raises(TypeError, match="index"):
        trundle.envelope(frame.reset_index())


def test_gaps_come_back_as_they_went_in():
    gaps = np.arange(900) % 300 == 7
    nullable = pd.Series(np.round(100 * WAVE), dtype="Int64").mask(gaps)
    assert trundle.envelope(nullable, keep_gaps=True).isna().tolist() == gaps.tolist()
    assert trundle.carrier(np.ma.MaskedArray(WAVE, gaps), keep_gaps=True).mask.tolist() == gaps.tolist()
    with pytest.warns(trundle.TrundleWarning, match="NaN"):
        assert np.isfinite(trundle.envelope(np.where(gaps, np.nan, WAVE))).all()


def test_a_large_offset_is_taken_off_before_rounding():
    np.testing.assert_allclose(trundle.envelope(1e9 + WAVE), 1, atol=0.05)
    np.testing.assert_allclose(trundle.find_baseline(1e9 + WAVE), 1e9)


def test_complex_numbers_get_a_remedy():
    with pytest.raises(TypeError, match=r"np\.abs\(wave\)"):
        trundle.envelope(WAVE + 1j)


def test_filters_and_arrays_are_the_command_lines():
    found = trundle.envelope(SOUNDS["main"], RATE, highpass=300, lowpass=4000)
    assert_same_bits(found, rendered("envelope", "main.wav", "--highpass=300", "--lowpass=4k"))
    run("envelope", "main.wav", "--highpass=300", "--lowpass=4k", "-o", "out.npy")
    assert_same_bits(np.load("out.npy"), found)


def test_a_bearing_taken_for_sound_gets_the_hint():
    since = np.arange(24_000) % 75
    knocks = np.exp(-since / 12) * np.sin(1.8 * since) + np.random.default_rng(1).normal(0, 0.03, since.size)
    with pytest.warns(trundle.TrundleWarning, match="scale"):
        trundle.envelope(knocks, 12_000)


@pytest.mark.parametrize("twin_of", [copy.copy, copy.deepcopy])
@pytest.mark.parametrize("make", [trundle.Detector, lambda rate: trundle.Engine(rate, preset="Podcast voice")])
def test_a_copy_goes_on_by_itself(make, twin_of):
    stream, (first, second) = make(RATE), np.split(SOUNDS["main"], 2, axis=1)
    stream.process(first)
    twin = twin_of(stream)
    assert_same_bits(twin.process(second), stream.process(second))


def test_a_detector_follows_breathing_at_its_scale():
    t = np.arange(15_000) / 25
    size, detector = 1 + 0.5 * np.sin(t / 15), trundle.Detector(25, scale=3)
    found = np.concatenate([detector.process(part) for part in np.split(size * np.sin(2 * np.pi * t / 3), 50)])
    np.testing.assert_allclose(found[detector.latency :][500:14_000], size[500:14_000], atol=0.03)
