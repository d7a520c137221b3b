"""Prints the ESTOI of the speech on a file's second channel, when it is mixed with the first.

Usage: estoi.py FILE
"""

import sys

import soundfile
from pystoi import stoi

both, rate = soundfile.read(sys.argv[1])
print(stoi(both[:, 1], both.sum(axis=1), rate, extended=True))
