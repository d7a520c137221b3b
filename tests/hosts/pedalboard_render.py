"""Renders the VST3 bundle in pedalboard, keyed by the main, after a trip through saved state.

The last setting is made between a block and the saving, with no block to bring it.

Usage: pedalboard_render.py BUNDLE IN OUT
"""

import sys

import pedalboard
import soundfile


def main() -> None:
    bundle, in_path, out_path = sys.argv[1:]
    audio, rate = soundfile.read(in_path, dtype="float32", always_2d=True)
    first = pedalboard.load_plugin(bundle)
    first.lookahead = 10
    first(audio.T, rate)
    first.key_input = "Main"
    second = pedalboard.load_plugin(bundle)
    second.raw_state = first.raw_state
    soundfile.write(out_path, second(audio.T, rate).T, rate, subtype="FLOAT")


main()
