"""Which traces are seismic data, and of which component, by their identification code, `trid`."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.trace_table import AUXILIARY, KILLED, SEISMIC

#: Dead and dummy.
_KILLED_CODES = (2, 3)
#: Time break, uphole, sweep, timing, water break and gun signatures; the vibrator's own channels.
#: The code -1 stands for any other.
_AUXILIARY_CODES = (-1, *range(4, 11), *range(18, 23))
#: A record opens with up to this many auxiliary traces.
MOST_AUXILIARY = 8
#: Pressure; vertical, crossline and inline; and the three rotated components.
_COMPONENT_CODES = range(11, 18)


def kinds_of(headers: Headers) -> Array:
    codes = headers.word("trid")
    # Some recorders mark an auxiliary trace only by a negative channel number.
    is_marked = (codes == 0) & np.isin(-headers.word("tracf"), range(1, MOST_AUXILIARY + 1))
    is_auxiliary = np.isin(codes, _AUXILIARY_CODES) | is_marked
    tests = [np.isin(codes, _KILLED_CODES), is_auxiliary]
    return np.select(tests, [KILLED, AUXILIARY], SEISMIC)


def components_of(headers: Headers) -> Array:
    """Return each trace's component, or 0 if it has no named one."""
    codes = headers.word("trid")
    return codes * np.isin(codes, _COMPONENT_CODES)
