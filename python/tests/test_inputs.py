"""Arrays as people have them, bad input, warnings, and long jobs."""

import signal
import threading
import tracemalloc

import numpy as np
import pytest
import trundle
from conftest import RATE, SOUNDS, assert_same_bits

MAIN, KEY, NOTE = SOUNDS["main"], SOUNDS["key"], SOUNDS["note"]
FUNCTIONS = {
    "envelope": lambda wave, **options: trundle.envelope(wave, RATE, **options),
    "duck": lambda wave, **options: trundle.duck(wave, KEY, RATE, output_gain=-24, **options),
}


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_any_kind_of_array_works_and_is_left_alone(function):
    wave = np.round(30 * MAIN[:, :9000]) + np.float32(0)
    expected = function(wave)
    frozen = wave.copy()
    frozen.flags.writeable = False
    unaligned = np.frombuffer(b"\0" + wave.tobytes(), np.float32, offset=1).reshape(wave.shape)
    strided = np.repeat(wave[:, ::-1], 2, axis=1)[:, ::-2]
    packed = np.zeros(wave.shape, "f4,u1")
    packed["f0"] = wave
    kinds = [wave.astype(kind) for kind in ("f8", "f2", "i2", "i8", ">f4")]
    for given in [wave.tolist(), frozen, unaligned, strided, packed["f0"], np.asfortranarray(wave), *kinds]:
        before = np.array(given)
        assert_same_bits(function(given), expected)
        np.testing.assert_array_equal(given, before)
    assert_same_bits(function(wave.T, axis=0), expected.T)
    for shape in [(0,), (1,), (2, 0), (1, 3)]:
        assert function(np.zeros(shape)).shape == shape


def test_any_axis_of_many_and_channels_in_parallel():
    waves = np.random.default_rng(1).normal(size=(3, 20_000, 2))
    found = trundle.envelope(waves, axis=1)
    assert_same_bits(found[2, :, 1], trundle.envelope(waves[2, :, 1]))
    assert trundle.envelope(np.zeros((0, 100))).shape == (0, 100)


def test_float32_is_not_copied():
    tracemalloc.start()
    trundle.duck(MAIN, KEY, RATE)
    assert tracemalloc.get_traced_memory()[1] < NOTE.nbytes / 10
    result = trundle.envelope(MAIN, RATE)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert most - result.nbytes < NOTE.nbytes / 10


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: trundle.envelope(MAIN.T, RATE), ValueError, "axis=0"),
        (lambda: trundle.duck(MAIN, MAIN.T, RATE), ValueError, "key has shape.*axis=0"),
        (lambda: trundle.duck(MAIN.T, KEY, RATE, axis=1), ValueError, "channels.*axis"),
        (lambda: trundle.Engine(RATE).process(MAIN.T[:64]), ValueError, "axis"),
        (lambda: trundle.Engine(RATE).process(MAIN, KEY[:9]), ValueError, "frames"),
        (lambda: trundle.envelope(NOTE, axis=2), ValueError, "axis 2"),
        (lambda: trundle.envelope(NOTE * 1j), TypeError, "real numbers"),
        (lambda: trundle.envelope("a.wav"), TypeError, "real numbers"),
        (lambda: trundle.envelope(3.0), ValueError, "not one number"),
        (lambda: trundle.envelope([1e300, 0]), ValueError, "float32"),
        (lambda: trundle.envelope(NOTE, float("nan")), ValueError, "sample_rate"),
        (lambda: trundle.envelope(NOTE, "48k"), TypeError, "sample_rate"),
        (lambda: trundle.envelope(NOTE, RATE, method="best"), ValueError, "one of adaptive"),
        (lambda: trundle.envelope(NOTE, RATE, bunch=4), ValueError, 'bunch is for method="jarne"'),
        (lambda: trundle.envelope(NOTE, RATE, scale=-1), ValueError, "scale"),
        (lambda: trundle.envelope(NOTE, scale="20ms"), ValueError, "sample_rate"),
        (lambda: trundle.envelope(NOTE, RATE, method="lowpass", cutoff=1e6), ValueError, "cutoff"),
        (lambda: trundle.frontiers(NOTE, RATE, method="rms"), ValueError, "adaptive or published"),
        (lambda: trundle.duck(MAIN, KEY, 100), ValueError, "outside 1000"),
        (lambda: trundle.duck(MAIN, None, RATE), ValueError, 'key_input="main"'),
        (lambda: trundle.duck(MAIN, KEY, RATE, treshold=-3), TypeError, "did you mean 'threshold'"),
        (lambda: trundle.duck(MAIN, KEY, RATE, threshold=99), ValueError, "threshold must be"),
        (lambda: trundle.duck(MAIN, KEY, RATE, threshold=[1]), TypeError, "threshold"),
        (lambda: trundle.duck(MAIN, KEY, RATE, preset="none"), ValueError, r"trundle\.presets\(\)"),
        (lambda: trundle.shape(MAIN, RATE), ValueError, "tempo"),
        (lambda: trundle.shape(MAIN, RATE, tempo=90, curve="0 500, 9 0"), ValueError, "point 1"),
        (lambda: trundle.model(MAIN[0] - NOTE, RATE), ValueError, "no steady pitch"),
        (lambda: trundle.model(NOTE, RATE, cycle_order=9999), ValueError, "512"),
        (lambda: trundle.resynth({"format": "other"}), ValueError, "not a model"),
        (lambda: trundle.read("absent.wav"), FileNotFoundError, "absent.wav"),
        (lambda: trundle.read("main.wav", track=2), ValueError, "main.wav: it has no audio track 2"),
        (lambda: trundle.Detector(1e12), ValueError, "limit"),
    ],
)
def test_bad_input_gets_its_cause(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: trundle.envelope(np.where(KEY > 0.5, np.nan, NOTE), RATE), "NaN or infinite"),
        (lambda: trundle.envelope(np.ma.masked_greater(NOTE, 0.2), RATE), "NaN or infinite"),
        (lambda: trundle.duck(MAIN, KEY + np.inf, RATE), "key: 96000 missing"),
        (lambda: trundle.envelope(np.sin(np.arange(RATE) / 2000), RATE), 'use scale="auto"'),
        (lambda: trundle.duck(30 * MAIN, KEY, RATE), "will clip"),
        (lambda: trundle.duck(MAIN, KEY, RATE, tail=20), "tail has no effect without auto=True"),
        (lambda: trundle.flatten(MAIN, RATE, attack=9), r"attack has no effect in Flatten; it is for trundle.duck\(\)"),
        (lambda: trundle.Engine(RATE).set(depth_below=50), "depth_below has no effect without band_low"),
        (lambda: trundle.unmask(MAIN, KEY, RATE, return_gain=True), "fader"),
        (lambda: trundle.hits(np.zeros(RATE), RATE), "no hit"),
        (lambda: trundle.cycles(MAIN[0] - NOTE, RATE), "unpitched"),
    ],
)
def test_warnings_point_at_the_caller(call, words):
    with pytest.warns(trundle.TrundleWarning, match=words) as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "job",
    [lambda waves: trundle.envelope(waves, RATE), lambda waves: trundle.unmask(waves[:2], waves[0], RATE)],
    ids=["envelope", "unmask"],
)
def test_another_thread_runs_during_a_long_job_and_can_interrupt_it(job):
    # Each job would take seconds. The timer can only fire within it if the GIL is free.
    waves = np.broadcast_to(np.tile(NOTE, 100), (40, 100 * NOTE.size))
    # A job in the background starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        job(waves)


def test_a_name_that_looks_like_a_flag_stays_as_it_is_and_options_are_keywords():
    with open("take --column 2.csv", "w") as table:
        table.write("1\n2\n3\n")
    with pytest.raises(ValueError, match=r"^take --column 2\.csv: .* with sample_rate$"):
        trundle.read("take --column 2.csv")
    with pytest.raises(ValueError, match='^bunch is for method="jarne"$'):
        trundle.envelope(KEY, RATE, bunch=9)


def test_a_time_may_be_given_with_its_unit():
    for method, with_unit, plain in [
        ("adaptive", {"scale": "400ms"}, {"scale": 0.4}),
        ("rms", {"window": "0.05s"}, {"window": 50}),
    ]:
        found, expected = (trundle.envelope(KEY, RATE, method=method, **options) for options in (with_unit, plain))
        np.testing.assert_array_equal(found, expected)
