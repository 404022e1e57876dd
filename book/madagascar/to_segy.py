"""A line of shots as SEG-Y: `to_segy.py out.sgy < shots.rsf`."""

import sys

import numpy as np

import eigenseis
import land
from grid import load

if __name__ == "__main__":
    shots = load()
    shot, channel = np.indices(shots.samples.shape[:2])
    offsets, midpoints = shots.axes[1].values()[channel], 2 * land.SHOT_STEP * shot + channel + 1
    eigenseis.write(sys.argv[1], shots.samples, d1=shots.dt, offset=offsets, cdp=midpoints)
