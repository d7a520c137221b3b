"""Shows the editor in DawDreamer until its window is closed.

Usage: dawdreamer_editor.py BUNDLE
"""

import sys

import dawdreamer

engine = dawdreamer.RenderEngine(48000, 512)
plugin = engine.make_plugin_processor("trundle", sys.argv[1])
plugin.open_editor()
