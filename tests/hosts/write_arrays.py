"""Writes one pair of waves, 500 samples a second and of heights 1 and 2, as NumPy and SciPy save arrays."""

import numpy as np
from scipy.io import savemat

wave = np.sin(0.37 * np.arange(1500))
pair = np.array([wave, 2 * wave])
np.save("rows.npy", pair)
np.save("columns.npy", pair.T.astype(">f4"))
np.save("fortran.npy", np.asfortranarray(pair))
np.save("far.npy", pair + 1e9)
np.save("complex.npy", pair + 1j)
np.save("cube.npy", np.ones((4, 4, 4)))
np.savez("both.npz", pair=pair)
savemat("four.mat", {"emg": pair.T, "Fs": 500.0}, format="4")
savemat("five.mat", {"note": "left arm", "a": pair[0], "b": pair[1], "t": np.arange(1500) / 500})
savemat("seven.mat", {"trial": {"emg": pair, "dt": 0.002}}, do_compression=True)
savemat("several.mat", {"emg": pair.T, "force": np.int16(300 * wave[:900]), "fs": 500})
