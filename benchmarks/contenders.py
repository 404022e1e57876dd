"""A rival as a whole process: `contenders.py name input.rsf output.rsf`."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

import eigenseis
import noises
import peers
import textbook
from eigenseis.arrays import Array

Method = Callable[[Array], Array]


def _each(method: Method) -> Method:
    return lambda gathers: np.array([method(gather) for gather in gathers])


CONTENDERS: dict[str, Method] = {
    "ssatx textbook": partial(textbook.ssatx, window=280, dt=0.00025, flo=30, fhi=140),
    # pyts cannot group by frequency; this band holds about 16 triplets.
    "ssatx pyts": partial(peers.pyts_ssa, window=280, kept=16),
    "slssa textbook": _each(partial(textbook.slssa, window=21, rank=10)),
    "slssa pyts": _each(lambda gather: peers.pyts_ssa(gather.T, 21, 10).T),
    # The best by the quality benchmark's search: on this stack, and on a smaller such cube.
    "stack pydrr": lambda data: peers.drr(data, 0.004, 71, 4, 2, 64, 20),
    "cube pydrr": lambda data: peers.drr(data, 0.004, 63, 6, 3, 128, 16),
    # Their time does not depend on the noise that they are told of.
    "stack BM3D": lambda data: peers.block_matching(
        data, noises.white(data.shape, 1) * data.std() / 3
    ),
    "cube BM4D": lambda data: peers.block_matching(
        data, noises.white(data.shape, 1) * data.std() / 1.4
    ),
    "svdfd textbook": _each(partial(textbook.svdfd, dt=0.002, window=25, niter=20, flo=0, fhi=20)),
    "ftx stockwell": _each(partial(peers.stockwell_round_trip, dt=0.002)),
    "ftx stockwell to 20 Hz": _each(partial(peers.stockwell_round_trip, dt=0.002, fhi=20)),
    "lpdecon textbook": partial(textbook.lpdecon, p=1.3, nf=10, niter=10, pnoise=0.001),
    "eigfilt textbook": partial(textbook.eigfilt, rank=1),
    "eigmag textbook": partial(textbook.eigmag, first=2, last=5),
}

if __name__ == "__main__":
    data, header = eigenseis.read(sys.argv[2])
    eigenseis.write(sys.argv[3], CONTENDERS[sys.argv[1]](data), header)
