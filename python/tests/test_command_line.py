"""Each function gives the command line's bits."""

import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
import trundle
from conftest import RATE, ROOT, SOUNDS, assert_same_bits, flags, rendered, run

MAIN, KEY, NOTE = SOUNDS["main"], SOUNDS["key"], SOUNDS["note"]
INPUTS = [("main", RATE), ("counts", 1000)]
CIRCLES = [{}, {"lookahead": 5}, {"scale": "auto"}, {"scale": "0.3s", "baseline": "mean"}, {"method": "published"}]
OTHERS = [
    {"method": "published", "smooth": True, "radius": "mean-direction", "window": 30},
    {"method": "jarne", "bunch": 20, "cutoff": 40},
    {"method": "lowpass", "scale": "auto"},
    {"method": "rms", "baseline": -0.5},
    {"method": "savgol"},
    {"method": "hilbert", "baseline": "moving"},
]


@pytest.mark.parametrize("options", CIRCLES + OTHERS, ids=str)
@pytest.mark.parametrize(("name", "rate"), INPUTS)
@pytest.mark.parametrize("command", ["envelope", "carrier"])
def test_envelope_and_carrier(command, name, rate, options):
    found = getattr(trundle, command)(SOUNDS[name], rate, **options)
    assert_same_bits(found, rendered(command, f"{name}.wav", *flags(options)))


@pytest.mark.parametrize("options", CIRCLES, ids=str)
@pytest.mark.parametrize(("name", "rate"), INPUTS)
def test_frontiers(name, rate, options):
    expected = json.loads(run("frontiers", f"{name}.wav", *flags(options)))["channels"]
    for found, channel in zip(trundle.frontiers(np.atleast_2d(SOUNDS[name]), rate, **options), expected, strict=True):
        for side, (indices, values) in found._asdict().items():
            assert indices.tolist() == channel[side]["index"]
            assert_same_bits(values, np.float32(channel[side]["value"]))


def test_scale_and_baseline():
    [expected] = json.loads(run("frontiers", "counts.wav"))["channels"]
    assert np.float32(trundle.find_scale(SOUNDS["counts"], 1000)) == np.float32(expected["scale_s"])
    baseline = trundle.find_baseline(SOUNDS["counts"], 1000)
    assert_same_bits(baseline[expected["envelope"]["index"]], np.float32(expected["baseline"]))
    assert_same_bits(trundle.envelope(SOUNDS["counts"]), rendered("envelope", "counts.wav"))


def test_cycles_model_and_resynth():
    found, [expected] = trundle.cycles(NOTE, RATE), json.loads(run("cycles", "note.wav"))["channels"]
    assert found[:3] == (expected["frequency_hz"], expected["phase"], expected["frontier"])
    assert found.starts.tolist() == expected["starts"]
    assert_same_bits(found.average, np.float32(expected["average"]))

    run("model", "note.wav", "-o", "model.json", "--cycle-order=30")
    model = trundle.model(NOTE, RATE, cycle_order=30)
    assert model == json.loads(Path("model.json").read_text())
    for source in (model, "model.json", Path("model.json")):
        assert_same_bits(trundle.resynth(source), rendered("resynth", "model.json"))


@pytest.mark.parametrize("options", [{"scale": "auto"}, {"scale": "25ms", "baseline": "moving"}], ids=str)
def test_model_about_a_baseline(options):
    counts = np.float32(2048 + 300 * np.sin(0.3 * np.arange(4000)))
    soundfile.write("short.wav", counts, 1000, "FLOAT")
    run("model", "short.wav", "-o", "model.json", *flags(options))
    model = trundle.model(counts, 1000, **options)
    assert model == json.loads(Path("model.json").read_text())
    np.testing.assert_allclose(trundle.resynth(model)[500:-500], counts[500:-500] - 2048, atol=6)


def test_hits():
    found = trundle.hits(KEY, RATE, key_lowpass=200)
    expected = json.loads(run("hits", "key.wav", "--key-lowpass=200", "--format=json"))["hits"]
    assert len(expected) >= 4
    assert [(hit["time_s"], hit["index"]) for hit in expected] == list(zip(found.times, found.indices, strict=True))
    assert_same_bits(found.levels_db, np.float32([hit["level_db"] for hit in expected]))


@pytest.mark.parametrize(
    ("command", "has_key", "options"),
    [
        ("duck", True, {"threshold": -30.3, "release": "0.2s", "band_high": 200, "link": 40}),
        ("duck", True, {"attack": 300, "fade_ahead": True, "auto": True}),
        ("duck", True, {"preset": "kick and bass", "range": 9}),
        ("duck", False, {"key_input": "main", "listen": "envelope", "scale": 300}),
        ("unmask", True, {"focus": 70}),
        ("unmask", True, {"voice_only": True, "fade_ahead": True}),
        ("follow", True, {"amount": 60, "limit": True}),
        ("follow", True, {"over_key": -4, "whole_file": True}),
        ("flatten", False, {"speed": 300}),
        ("flatten", False, {"preset": "Podcast voice", "whole_file": True}),
        ("shape", False, {"tempo": 127, "length": "1/8", "curve": "tight", "first_beat": 30}),
        ("shape", True, {"length": "200ms"}),
        ("shape", False, {"tempo": 100, "fit": "key.wav"}),
        ("render", True, {"preset": ROOT / "files/save/presets/podcast-voice.toml", "mode": "duck"}),
    ],
    ids=str,
)
def test_modes(command, has_key, options):
    key = KEY if has_key else None
    arguments = {"flatten": (MAIN, RATE), "shape": (MAIN, RATE)}.get(command, (MAIN, key, RATE))
    found = getattr(trundle, command)(*arguments, **options, **({"key": key} if command == "shape" else {}))
    assert_same_bits(found, rendered(command, "main.wav", *["--sidechain=key.wav"] * has_key, *flags(options)))


def test_gain_and_keys_of_another_length():
    sound, gain = trundle.duck(MAIN, KEY, RATE, mix=70, return_gain=True)
    assert_same_bits(sound, rendered("duck", "main.wav", "-s", "key.wav", "--mix=70"))
    assert_same_bits(gain, rendered("duck", "main.wav", "-s", "key.wav", "--mix=70", "--gain-curve"))
    assert_same_bits(trundle.duck(MAIN[:, :RATE], KEY, RATE, mix=70), sound[:, :RATE])
    assert_same_bits(trundle.duck(MAIN, KEY[:100], RATE)[:, RATE:], MAIN[:, RATE:])


def test_notes_from_a_file_or_as_times():
    run("hits", "key.wav", "-o", "notes.mid")
    found = trundle.shape(MAIN, RATE, notes="notes.mid")
    assert_same_bits(found, rendered("shape", "main.wav", "--notes=notes.mid"))
    _, gain = trundle.shape(MAIN, RATE, notes=[1.5, 0.25], time=100, range=20, return_gain=True)
    np.testing.assert_allclose(gain[[RATE // 4, RATE, 3 * RATE // 2]], [0.1, 1, 0.1], rtol=0.02)


def test_the_keyed_gate_opens_on_a_note_and_fades_over_its_whole_time():
    gate = trundle.shape(np.ones(RATE), RATE, notes=[0.5], preset="Keyed gate", time=200)
    np.testing.assert_allclose(gate[np.array([45, 50, 60, 75]) * RATE // 100], [0, 1, 0.4, 0], atol=0.1)


def test_loudness_and_speakers():
    surround = np.tile(NOTE, (6, 2)) * np.float32([[0.1], [0.1], [0.5], [1], [0.2], [0.2]])
    soundfile.write("six.wav", surround.T, RATE, "FLOAT")
    with pytest.warns(trundle.TrundleWarning, match="measured as 5.1"):
        assert trundle.loudness(surround, RATE) == trundle.loudness(surround, RATE, speakers="5.1")
    for speakers in ("5.1", "L,C,R,Ls,Rs,LFE"):
        [row] = json.loads(run("loudness", "six.wav", "--json", "--speakers", speakers))
        found = trundle.loudness(surround, RATE, speakers=speakers)
        assert found._asdict() | {"file": "six.wav"} == pytest.approx(row, abs=0.006)
        options = {"target_lufs": -30, "whole_file": True, "speakers": speakers}
        assert_same_bits(trundle.flatten(surround, RATE, **options), rendered("flatten", "six.wav", *flags(options)))
    assert trundle.loudness(np.zeros(RATE), RATE).integrated_lufs == -np.inf


def test_read():
    samples, rate = trundle.read(Path("main.wav"))
    assert_same_bits(samples, MAIN)
    assert type(rate) is int and rate == RATE
    Path("table.csv").write_text("# fs = 2.5 Hz\na,b\n" + "1,2\n3,4\n" * 10)
    samples, rate = trundle.read("table.csv", column="b")
    assert (samples[:2].tolist(), rate) == ([2, 4], 2.5)


@pytest.mark.parametrize("wave", [NOTE, MAIN], ids=["mono", "stereo"])
def test_streams_are_the_whole_array_but_late(wave):
    detector, engine = trundle.Detector(RATE), trundle.Engine(RATE, threshold=-20)
    engine.set(threshold=-30)
    cuts = np.sort(np.random.default_rng(2).integers(0, KEY.size, 200))
    blocks = list(zip(np.split(wave, cuts, axis=-1), np.split(KEY, cuts), strict=True))
    for _ in range(2):
        levels = np.concatenate([detector.process(block) for block, _ in blocks], axis=-1)
        assert_same_bits(levels[..., detector.latency :], trundle.envelope(wave, RATE)[..., : -detector.latency])
        sound = np.concatenate([engine.process(block.T, key, axis=0).T for block, key in blocks], axis=-1)
        assert_same_bits(sound[..., engine.latency :], trundle.duck(wave, KEY, RATE, threshold=-30)[..., :-960])
        detector.reset()
        engine.reset()


def test_a_stream_takes_the_options_of_shape():
    options = {"tempo": 300, "metre": (7, 8), "first_beat": 30, "fit": "key.wav"}
    engine = trundle.Engine(RATE, trigger="beat", **options)
    expected = trundle.shape(MAIN, RATE, **options)
    assert_same_bits(engine.process(MAIN)[:, engine.latency :], expected[:, : -engine.latency])


def test_get_frontiers_is_signal_envelopes():
    import signal_envelope

    wave = NOTE[:6000].astype(float)
    found = [*trundle.get_frontiers(wave), trundle.get_frontiers(W=wave, mode=1)]
    expected = [*signal_envelope.get_frontiers(wave), signal_envelope.get_frontiers(wave, 1)]
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_array_equal(ours, theirs)
    with pytest.warns(trundle.TrundleWarning, match="no pulses"):
        assert trundle.get_frontiers(np.zeros(100)) is None
