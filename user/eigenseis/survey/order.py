"""The order of a shot's traces along their receiver lines."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.trace_table import TraceTable
from eigenseis.survey.line.course import direction_of

#: Receiver lines lie over the first number of spacings apart. No step counts more than the second.
_APART, _JUMP = 2, 6
#: Bare offsets may have no signs, or be of several lines. They are out of order if they turn round
#: at this share of the traces.
_TURNS = 0.25
#: The spacing is found from about so many traces.
_SOME = 48


def place_order(table: TraceTable) -> Array | None:
    """Return the rows line by line and along each line, if that is a shorter way than theirs."""
    places = table.places
    # A CMP gather is best left in the order of its distances.
    is_cmp = table.cdp.any() and not np.ptp(table.cdp)
    if places is None or len(places) <= _JUMP or is_cmp or (table.source != table.source[0]).any():
        return None
    if not table.has_places:
        turns = np.mean(np.diff(np.sign(np.diff(places))) != 0)
        return np.argsort(places, kind="stable") if turns > _TURNS else None
    gaps = places - places[:: len(places) // _SOME + 1, None]
    nearest = gaps[np.arange(len(gaps)), np.where(gaps == 0, np.inf, np.abs(gaps)).argmin(axis=1)]
    turned = places / direction_of(np.append(nearest, -nearest))
    spacing, across = np.median(np.abs(nearest)), np.sort(turned.imag)
    lines = np.searchsorted(across[1:][np.diff(across) > _APART * spacing], turned.imag, "right")
    order = np.lexsort((turned.real, lines))
    own, best = (np.abs(np.diff(e) / spacing).clip(0, _JUMP).sum() for e in (places, places[order]))
    return order if best < own - 1 else None
