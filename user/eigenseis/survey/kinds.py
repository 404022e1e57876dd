"""What its header says that a trace is: its kind and component by `trid`, and its sampling."""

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
#: Fields that scale a trace. Programs differ on whether they have been applied, so they are not.
_GAINS = {"trwf": "`trwf`", "igc": "`igc`", "nvs": "`nvs`"}
#: SU has no such fields: the unit of the samples, and the transduction constant with its exponent.
_SEGY_GAINS = {"203": "the unit at byte 203", "205": "the transduction constant at byte 205"}
_SEGY_GAINS["209"] = _SEGY_GAINS["205"]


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


def unapplied_fields(headers: Headers) -> list[str]:
    """Return the names of the gains that differ between these traces."""
    fields = _GAINS if headers.is_su else _GAINS | _SEGY_GAINS
    return list(dict.fromkeys(name for key, name in fields.items() if np.ptp(headers.word(key))))


def intervals(headers: Headers) -> Array:
    """Return each trace's own sample interval in microseconds, or 0 where it has none."""
    exact = headers.extended("dt")
    return np.where(exact > 0, exact, headers.word("dt")) if len(exact) else headers.word("dt")
