"""Renders the VST3 bundle in DawDreamer with a real sidechain, and prints the reported latency.

Usage: dawdreamer_render.py BUNDLE MAIN KEY OUT [NAME=POSITION ...]
The names `tempo` and `notes` give the song's tempo and a MIDI file.
"""

import sys

import dawdreamer
import soundfile


def main() -> None:
    bundle, main_path, key_path, out_path, *changes = sys.argv[1:]
    music, rate = soundfile.read(main_path, dtype="float32", always_2d=True)
    key, _ = soundfile.read(key_path, dtype="float32", always_2d=True)
    engine = dawdreamer.RenderEngine(rate, 512)
    plugin = engine.make_plugin_processor("trundle", bundle)
    indices = {entry["name"]: entry["index"] for entry in plugin.get_parameters_description()}
    for name, position in (change.split("=") for change in changes):
        if name == "tempo":
            engine.set_bpm(float(position))
        elif name == "notes":
            plugin.load_midi(position)
        else:
            plugin.set_parameter(indices[name], float(position))
    engine.load_graph([
        (engine.make_playback_processor("main", music.T), []),
        (engine.make_playback_processor("key", key.T), []),
        (plugin, ["main", "key"]),
    ])
    engine.render(len(music) / rate)
    soundfile.write(out_path, engine.get_audio().T, rate, subtype="FLOAT")
    print(plugin.get_latency_samples())


main()
