"""Feeds the standalone over JACK, and prints the gain in dB that it applies to a constant main.

Usage: jack_probe.py KEY_AMPLITUDE [NOTE]
A note is sent in every block.
"""

import sys
import time

import jack
import numpy as np

MAIN = 0.5
KEY_HZ = 100


def main() -> None:
    amplitude = float(sys.argv[1])
    client = jack.Client("probe", no_start_server=True)
    main_out, key_out = client.outports.register("main"), client.outports.register("key")
    back = client.inports.register("back")
    notes = client.midi_outports.register("notes")
    levels: list[float] = []

    @client.set_process_callback
    def process(frames: int) -> None:
        seconds = (len(levels) * frames + np.arange(frames)) / client.samplerate
        main_out.get_array()[:] = MAIN
        key_out.get_array()[:] = amplitude * np.sin(2 * np.pi * KEY_HZ * seconds)
        notes.clear_buffer()
        for note in sys.argv[2:]:
            notes.write_midi_event(frames // 3, (0x90, int(note), 100))
        levels.append(float(back.get_array().mean()))

    with client:
        for port in client.get_ports("[Tt]rundle", is_audio=True, is_input=True):
            client.connect(key_out if "sidechain" in port.name else main_out, port)
        client.connect(client.get_ports("[Tt]rundle", is_audio=True, is_output=True)[0], back)
        client.connect(notes, client.get_ports("[Tt]rundle", is_midi=True, is_input=True)[0])
        # Counted in blocks and judged by the median, so that a busy machine changes nothing.
        wanted = len(levels) + 2 * client.samplerate // client.blocksize
        while len(levels) < wanted:
            time.sleep(0.05)
    print(20 * np.log10(np.median(levels[-wanted // 3:]) / MAIN))


main()
