"""The headers with which an array is written as SEG-Y or SU: those that were read, or new ones."""

import math
from typing import Any

import numpy as np

from eigenseis import units
from eigenseis.arrays import Array
from eigenseis.errors import require, warn
from eigenseis.formats.segy.fields import POSITION_FIELDS, SCALED_FIELDS, TIME_FIELDS, Headers
from eigenseis.formats.segy.layout import AS_RECORDED, Layout, short_interval
from eigenseis.formats.segy.samples import IEEE, LONG, SHORT
from eigenseis.formats.stored_headers import FIELDS, LENGTHS, Keys, StoredHeaders, given_starts
from eigenseis.formats.trace_table import usual_step
from eigenseis.formats.traces import Axis

#: The bytes of a trace header that SU and SEG-Y share.
_SHARED_BYTES = 180
#: Offsets that are not whole go into the coordinates: in tenths of a millimetre, from a source
#: 1 km along the line, since a source at 0 reads as a missing one.
_SCALAR, _SOURCE = 10000, 1000
#: A number that came through single precision is still whole within this share.
_PRECISION = 2e-7
#: SEG-Y's scalars for times, in the order in which they are tried.
_TIME_SCALARS = (0, -10, -100, -1000, -10000, 10, 100, 1000, 10000)
#: The same for lengths, from the coarsest to the finest.
_LENGTH_SCALARS = (1, -10, -100, -1000, -10000)
IN_COORDINATES = "the offsets are not whole numbers, so the coordinates hold them, and `offset` is"
Shape = tuple[int, ...]


def segy_headers(
    name: str, is_su: bool, shape: Shape, header: Keys, time: Axis, stored: StoredHeaders | None
) -> tuple[Layout, Array]:
    """Return the layout and the trace headers of a file that holds an array of this shape."""
    before = stored.form if stored and isinstance(stored.form, Layout) else None
    is_kept = before is not None and is_su == (not before.preamble)
    if stored and before and is_kept:
        layout, headers = before._replace(sample_order=before.order), stored.headers
    else:
        unit = units.unit_in(header.get("unit2")) or (stored.form.unit() if stored else "")
        # The offsets of an axis are converted, and those of a field are written as they are.
        unit = unit if "offset" in header or unit not in units.LENGTHS else units.stored_unit(unit)
        if unit in units.LENGTHS and unit != "m" and (is_su or unit != "ft"):
            fault = f"{name} cannot say that its distances are in {unit}"
            warn(f"{fault}: other programs will not know")
        # SEG-Y is big-endian, and SU follows its source or else today's machines.
        order = before.order if before else "<"
        layout = Layout(order, order, IEEE, 0, None) if is_su else Layout.new(unit)
        headers = layout.headers(Headers.blank(math.prod(shape[:-1])).rows)
        if stored:
            headers.put(**stored.headers.standard_words(_SHARED_BYTES))
    if not (is_kept and (time.n, time.d or layout.interval) == (layout.samples, layout.interval)):
        layout = put_sampling(name, layout, headers, time)
    starts = given_starts(header, time, len(headers.rows), stored)
    if not (is_kept and stored and np.array_equal(starts, stored.as_read["t0"])):
        put_times(name, headers, stored.headers if stored else headers, starts)
        if layout.headers(headers.rows).is_revision_0 and headers.word("sctrh").any():
            layout = layout.as_revision_1()
    changed = stored.changed(header) if stored else FIELDS
    fields = {} if stored else _numbering(shape, header)
    fields |= {key: header[key] for key in (changed if is_kept else FIELDS) if key in header}
    lengths = {e: checked_field(name, e, header[e], headers) for e in LENGTHS if e in header}
    put_scaled(name, headers, {k: v for k, v in lengths.items() if (v != headers.length(k)).any()})
    for field, given in fields.items():
        values = checked_field(name, field, given, headers)
        if field == "offset" and not _is_whole(values):
            values = _offset_field(name, headers, values, field in changed)
        if not _is_whole(values):
            warn(f"{name}: `{field}` holds whole numbers, and gets the nearest")
        headers.put(**{field: np.round(values)})
    if not is_kept:
        size = np.unique(headers.word("fldr"), return_counts=True)[1].max()
        cdps = headers.word("cdp") * ("cdp" in fields)
        fold = np.unique(cdps, return_counts=True)[1].max() if cdps.any() else 1
        layout = layout.with_ensembles(int(size), 0, int(fold), AS_RECORDED)
        layout = layout.with_text(layout.text())
    return layout, headers.rows


def checked_field(name: str, field: str, given: Any, headers: Headers) -> Array:
    values = np.asarray(given)
    fault = f"{name}: {field} needs one number, or one for each trace, of under 2^31"
    require(values.size in (1, len(headers.rows)) and values.dtype.kind in "biuf", fault)
    require((np.abs(values) <= LONG).all(), fault)
    return values.ravel().astype(float)


def put_scaled(name: str, headers: Headers, given: Keys, is_exact: bool = True) -> None:
    """Write coordinates and elevations. The fields that share their scalars are written again.

    Unless they need be `is_exact`, they get millimetres, or the finest unit that fits.
    """
    for scalar, group in SCALED_FIELDS.items():
        if not given.keys() & set(group):
            continue
        fields = [each for each in group if not (headers.is_su and each.startswith("cdp"))]
        values = np.array([or_else(given.get(each), headers.length(each)) for each in fields])
        tried = _LENGTH_SCALARS if is_exact else _LENGTH_SCALARS[:-1]
        fitting = [each for each in tried if np.abs(values * each).max() <= LONG]
        require(fitting, f"{name}: a coordinate or an elevation is too large for a trace header")
        # Map coordinates are large, so no share of them may count as the same.
        errors = {e: np.abs(values * e - np.round(values * e)).max() for e in fitting if is_exact}
        exact = [each for each, error in errors.items() if error < 1e-3]
        chosen, names = exact[0] if exact else fitting[-1], ", ".join(given.keys() & set(group))
        if is_exact and not exact:
            warn(f"{name}: {names} are rounded to {1 / abs(chosen):g}")
        headers.put(**dict(zip(fields, values * abs(chosen), strict=True)), **{scalar: chosen})


def or_else(given: Array | None, stored: Array) -> Array:
    """Return what is given, and the stored values where that is missing or NaN."""
    return stored if given is None else np.where(np.isnan(given), stored, given)


def _is_whole(values: Array | float) -> bool:
    return bool(np.all(np.abs(values - np.round(values)) <= 1e-6 + _PRECISION * np.abs(values)))


def put_sampling(name: str, layout: Layout, headers: Headers, time: Axis) -> Layout:
    exact = 1e6 * (time.d or 0)
    exact = float(round(exact)) if _is_whole(exact) else exact
    short = short_interval(exact)
    require(exact > 0, f"{name} needs d1=, the sample interval")
    require(short or layout.preamble, f"{name}: SU holds no interval of {exact:g} microseconds")
    require(time.n <= 0xFFFF, f"{name} cannot hold traces of over 65535 samples")
    if short != exact:
        rounded = f"{name}: the interval of {exact:g} microseconds is written as {short}"
        in_full = "and exactly in a field of revision 2 that not all programs read"
        warn(f"{rounded}, {in_full}" if layout.preamble else rounded)
    # An interval that changes along the file keeps its ratio to the first.
    own = headers.word("dt")
    ratios = np.where(own > 0, own / own[0], 1) if own[0] else 1
    headers.put(ns=time.n, dt=np.minimum(short and exact * ratios, 0xFFFF))
    return layout.with_time(time.n, exact)


def put_times(name: str, headers: Headers, old: Headers, starts: Array, **given: Array) -> None:
    """Write the start times. They share a scalar with the statics, so those are written again.

    Any of those that are `given` are in milliseconds.
    """
    stored = zip(TIME_FIELDS, old.milliseconds(), strict=True)
    times = np.array([or_else(given.get(name), each) for name, each in stored])
    times[TIME_FIELDS.index("delrt")] = 1000 * starts
    scalars = (0,) if headers.is_su else (min(int(headers.word("sctrh")[0]), 0), *_TIME_SCALARS)
    sizes, most = {e: -1 / e if e < 0 else max(e, 1) for e in scalars}, np.abs(times).max()
    fitting = [each for each in scalars if most <= SHORT * sizes[each]]
    require(fitting, f"{name}: o1={starts[0]:g} is too large for a trace header; RSF holds any")
    exact = next(([each] for each in fitting if _is_whole(times / sizes[each])), [])
    scalar = exact[0] if exact else min(fitting, key=sizes.__getitem__)
    if not exact:
        warn(f"{name}: o1 and the statics are rounded to {sizes[scalar]:g} ms")
    headers.put(**dict(zip(TIME_FIELDS, times / sizes[scalar], strict=True)))
    if not headers.is_su:
        headers.put(sctrh=scalar)


def _numbering(shape: Shape, header: Keys) -> dict[str, Array]:
    """Return fields from the axes: a record for each gather, and offsets if axis 2 holds them."""
    traces, size = np.arange(math.prod(shape[:-1])), (1, *shape)[-2]
    shots, channels = np.divmod(traces, size)
    fields = {"tracl": traces + 1, "tracr": traces + 1, "fldr": shots + 1, "tracf": channels + 1}
    axis = Axis(size).described(header, 2)
    if "offset" in str(axis.label).lower():
        unit = units.known_unit(axis.unit, "unit2")
        factor = units.factor(unit, units.stored_unit(unit)) * (1 + axis.holds_half_offsets())
        fields["offset"] = factor * axis.values()[channels]
    return fields | {"trid": np.array(1)}


def _offset_field(name: str, headers: Headers, offsets: Array, is_new: bool) -> Array:
    """Return the field's values, after putting offsets that are not whole into free coordinates.

    The field then has them rounded, or nothing if that would move them by a tenth of their spacing.
    """
    if not any(headers.word(field).any() for field in POSITION_FIELDS):
        if _SCALAR * (_SOURCE + np.abs(offsets).max()) > LONG:
            return offsets
        headers.put(scalco=-_SCALAR, sx=_SCALAR * _SOURCE, gx=_SCALAR * (_SOURCE + offsets))
    elif is_new:
        return offsets
    rounded, is_coarse = nearest_offsets(offsets)
    warn(f"{name}: {IN_COORDINATES} {'left empty' if is_coarse else 'rounded'}")
    return rounded * (not is_coarse)


def nearest_offsets(offsets: Array) -> tuple[Array, bool]:
    """Return the nearest whole offsets, and whether that moves them by a tenth of their spacing.

    Halves go away from 0, so that equal steps stay equal.
    """
    rounded = np.copysign(np.floor(np.abs(offsets).round(6) + 0.5), offsets)
    return rounded, bool(np.abs(offsets - rounded).max() > 0.1 * usual_step(offsets) + 1e-6)
