"""Which traces are seismic data, by their identification code, `trid`."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.traces import AUXILIARY, KILLED, SEISMIC

#: Dead and dummy.
_KILLED_CODES = (2, 3)
#: Time break, uphole, sweep, timing, water break and gun signatures; the vibrator's own channels.
_AUXILIARY_CODES = (*range(4, 11), *range(18, 23))


def kinds_of(headers: Headers) -> Array:
    codes = headers.word("trid")
    tests = [np.isin(codes, _KILLED_CODES), np.isin(codes, _AUXILIARY_CODES)]
    return np.select(tests, [KILLED, AUXILIARY], SEISMIC).astype(np.uint8)
