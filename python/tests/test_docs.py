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


@pytest.mark.parametrize(
    "function",
    [getattr(trundle, name) for name in trundle.__all__ if name.islower()]
    + [getattr(kind, name) for kind in (trundle.Detector, trundle.Engine) for name in ("__init__", "process")],
)
def test_every_argument_and_result_is_described_in_numpys_order(function):
    described = re.findall(r"^\**(\w+)(?: : .+)?\n    \S", inspect.getdoc(function), re.MULTILINE)
    assert set(inspect.signature(function).parameters) - {"self"} <= set(described)
    sections = re.findall(r"^ *([\w ]+)\n *-{3,}$", function.__doc__, re.MULTILINE)
    assert sections == [one for one in ("Parameters", "Returns", "Other Parameters", "Examples") if one in sections]
    assert "Returns" in sections or function.__name__ == "__init__"


def test_the_manuals_examples_run():
    for name, source in {"voice.ogg": "note.wav", "bass.flac": "main.wav", "kick.flac": "key.wav"}.items():
        shutil.copy(source, name)
    np.savetxt("ecg.txt", SOUNDS["counts"], header="Sampling Rate (Hz):= 1000")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.DOTALL)
    environment = os.environ | {"MPLBACKEND": "Agg"}
    blocks += re.findall(r"```python\n(.*?)```", (ROOT / "python/README.md").read_text("utf-8"), re.DOTALL)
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
    assert "How slowly the main comes back" in trundle.duck.__doc__
    main, key = SOUNDS["main"], SOUNDS["key"]
    defaults = {name: duck[name].default for name in ("threshold", "ratio", "range", "release", "lookahead", "listen")}
    np.testing.assert_array_equal(trundle.duck(main, key, 48_000, **defaults), trundle.duck(main, key, 48_000))
