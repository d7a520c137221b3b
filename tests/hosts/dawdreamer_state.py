"""Saves the VST3 bundle's state in DawDreamer, loads it into another instance, and prints its Range.

Usage: dawdreamer_state.py BUNDLE STATE_FILE
"""

import sys

import dawdreamer


def main() -> None:
    bundle, state = sys.argv[1:]
    engine = dawdreamer.RenderEngine(48000, 512)
    first, second = (engine.make_plugin_processor(name, bundle) for name in ("first", "second"))
    index = next(entry["index"] for entry in first.get_parameters_description() if entry["name"] == "Range")
    first.set_parameter(index, 1.0)
    engine.load_graph([(first, [])])
    engine.render(0.1)
    first.save_state(state)
    second.load_state(state)
    print(second.get_parameter_text(index))


main()
