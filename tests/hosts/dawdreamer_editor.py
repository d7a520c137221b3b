"""Opens the editor in DawDreamer, drags its corner and closes it at once. Prints both sizes.

Usage: dawdreamer_editor.py BUNDLE, on a display that has a window manager
"""

import os
import signal
import subprocess
import sys
import time


def xdotool(script: str) -> str:
    return subprocess.run(["xdotool", *script.split()], capture_output=True, text=True, timeout=60).stdout


def size(window: str) -> str:
    return xdotool(f"getwindowgeometry {window}").split()[-1]


def use_editor() -> None:
    editor = xdotool("search --sync --onlyvisible --name ^Trundle$").split()[-1]
    time.sleep(2)
    before = size(editor)
    width, height = map(int, before.split("x"))
    xdotool(f"mousemove --window {editor} {width - 8} {height - 8} sleep 0.5 mousedown 1 sleep 0.5")
    xdotool("mousemove_relative -- -12 -8 sleep 0.15 " * 10 + "sleep 1")
    print(before, size(editor), flush=True)
    xdotool("mousemove_relative -- -12 -8 mouseup 1 key alt+F4")
    # Now and then the window manager misses the shortcut.
    while xdotool("sleep 1 search --onlyvisible --name ^Trundle$"):
        xdotool("key alt+F4")


# The host keeps Python's lock while its editor is open, so the user is another process.
user = os.fork()
# In both processes, so that a window that never closes fails the test and does not hang it.
signal.alarm(120)
if not user:
    use_editor()
    os._exit(0)

import dawdreamer  # noqa: E402

engine = dawdreamer.RenderEngine(48000, 512)
plugin = engine.make_plugin_processor("trundle", sys.argv[1])
plugin.open_editor()
os.waitpid(user, 0)
