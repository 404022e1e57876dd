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
_KINDS = dict.fromkeys(_KILLED_CODES, KILLED) | dict.fromkeys(_AUXILIARY_CODES, AUXILIARY)
#: A record opens with up to this many auxiliary traces.
MOST_AUXILIARY = 8
#: Pressure; vertical, crossline and inline; and the three rotated components.
_COMPONENT_CODES = range(11, 18)


def kinds_of(headers: Headers) -> Array:
    codes, channels = headers.word("trid"), headers.word("tracf")
    # Some recorders mark an auxiliary trace only by a negative channel number.
    is_marked = (codes == 0) & (channels < 0) & (channels >= -MOST_AUXILIARY)
    kinds = np.array([_KINDS.get(code, SEISMIC) for code in codes.tolist()], int)
    return np.where(is_marked, AUXILIARY, kinds)


def components_of(headers: Headers) -> Array:
    """Return each trace's component, or 0 if it has no named one."""
    codes = headers.word("trid")
    return codes * ((codes >= _COMPONENT_CODES.start) & (codes < _COMPONENT_CODES.stop))
