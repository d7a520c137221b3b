"""The docstrings' and the manual's examples run, and the stubs are true."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import trundle
from conftest import ROOT, SOUNDS


@pytest.mark.parametrize("name", ["", *(name for name in trundle.__all__ if name.islower()), "Detector", "Engine"])
def test_everything_has_an_example_that_runs(name):
    item = getattr(trundle, name) if name else trundle
    [example] = doctest.DocTestFinder(recurse=False).find(item, globs={"np": np, **vars(trundle)})
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried > 0 and failed == 0


def test_the_manuals_examples_run():
    for name, source in {"voice.ogg": "note.wav", "bass.flac": "main.wav", "kick.flac": "key.wav"}.items():
        shutil.copy(source, name)
    np.savetxt("ecg.txt", SOUNDS["counts"], header="Sampling Rate (Hz):= 1000")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.DOTALL)
    environment = os.environ | {"MPLBACKEND": "Agg"}
    subprocess.run([sys.executable, "-c", "\n".join(blocks)], check=True, env=environment)
    assert sorted(path.name for path in Path().glob("*.png")) == ["duck.png", "ecg.png", "voice.png"]


def test_the_stubs_are_those_of_the_code():
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "trundle._native"], check=True)
    stub = Path(trundle.__file__).with_name("_settings.pyi").read_text()
    table = trundle._native.parameters("")
    kinds = {bool: "bool | str | None", float: "float | str | None", str: "str | None"}
    expected = [(name, kinds[float if name == "lookahead" else type(default)]) for name, default, _ in table]
    assert re.findall(r"^    (\w+): (.*)$", stub, re.MULTILINE) == expected


def test_keywords_defaults_and_help_come_from_the_table():
    duck, unmask = (inspect.signature(function).parameters for function in (trundle.duck, trundle.unmask))
    assert "focus" in unmask and "focus" not in duck and duck["release"].default != unmask["release"].default
    assert "recover nine tenths" in trundle.duck.__doc__
    main, key = SOUNDS["main"], SOUNDS["key"]
    defaults = {name: duck[name].default for name in ("threshold", "ratio", "range", "release", "lookahead", "listen")}
    np.testing.assert_array_equal(trundle.duck(main, key, 48_000, **defaults), trundle.duck(main, key, 48_000))
