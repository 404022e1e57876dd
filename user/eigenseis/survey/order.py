"""The order of a shot's traces along their receiver lines."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import median
from eigenseis.formats.trace_table import AUXILIARY, TraceTable
from eigenseis.survey.line.course import direction_of

#: Receiver lines lie over the first number of spacings apart. No step counts more than the second.
_APART, _JUMP = 2, 6
#: Bare offsets are out of order if they turn round at this share of the traces.
_TURNS = 0.25
#: What holds for this share of the offsets holds for them all.
_MOSTLY = 0.75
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
        return np.argsort(places, kind="stable") if _are_mixed(places, table.cdp) else None
    gaps = places - places[:: len(places) // _SOME + 1, None]
    nearest = gaps[np.arange(len(gaps)), np.where(gaps == 0, np.inf, np.abs(gaps)).argmin(axis=1)]
    turned = places / direction_of(np.append(nearest, -nearest))
    spacing, across = np.median(np.abs(nearest)), np.sort(turned.imag)
    lines = np.searchsorted(across[1:][np.diff(across) > _APART * spacing], turned.imag, "right")
    order = np.lexsort((turned.real, lines))
    own, best = (np.abs(np.diff(e) / spacing).clip(0, _JUMP).sum() for e in (places, places[order]))
    return order if best < own - 1 else None


def _are_mixed(offsets: Array, cdps: Array) -> bool:
    """Return whether bare offsets are out of order.

    They may have no signs, be those of several lines, or be left over in a stack.
    """
    ways, steps = np.sign(np.diff(offsets)), np.diff(np.sort(offsets))
    is_even = np.mean(np.abs(steps - median(steps)) < median(steps) / 4) > _MOSTLY
    if is_even and _MOSTLY < abs(ways.mean()) < 1:
        return True
    is_stack = cdps.any() and min(np.mean(np.diff(cdps) < 0), np.mean(np.diff(cdps) > 0)) < _TURNS
    is_spread = is_even or (np.mean(steps > 0) > _MOSTLY and not is_stack)
    return bool(is_spread and np.mean(np.diff(ways) != 0) > _TURNS)


def is_mixed(table: TraceTable) -> bool:
    """Return whether a gather's traces are out of order, or some hang in a well."""
    table = table[table.kind != AUXILIARY]
    return place_order(table) is not None or bool(table.is_in_well.any())
