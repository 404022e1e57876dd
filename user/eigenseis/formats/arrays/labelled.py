"""Arrays with labels: xarray's DataArray, ObsPy's Stream and Trace, and DASCore's Patch.

Each is known by its class's name, so that none of those packages is imported.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require, warn
from eigenseis.formats.arrays.headers import file_of, offsets_of
from eigenseis.formats.arrays.plain import ArraySource, plain_array
from eigenseis.formats.traces import Axis

_TIME_NAMES = ("time", "t", "twt", "sample", "samples")
_OFFSET_NAMES = ("offset", "offsets", "distance")
#: In seconds. A step with no unit that is longer counts samples or milliseconds.
_LONGEST_INTERVAL = 0.1
#: Steps are even if they differ by less than this share, which allows for single precision.
_EVEN = 0.02


class _Coordinate(NamedTuple):
    dims: tuple[str, ...]
    values: Array
    unit: str


def _kind(data: object) -> str:
    """Return the package and the class of a labelled array, or nothing."""
    known = ("xarray.DataArray", "dascore.Patch", "obspy.Stream", "obspy.Trace")
    names = (f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(data).__mro__)
    return next((name for name in names if name in known), "")


def source_of(data: Any, name: str = "the data") -> ArraySource:
    """Return any array as a source, with the axes and the offsets that its labels give."""
    kind = _kind(data)
    if kind.startswith("obspy"):
        return _from_obspy(data, kind == "obspy.Trace")
    if not kind:
        return ArraySource(plain_array(data, name))
    is_xarray, coordinates = kind == "xarray.DataArray", {}
    for key, each in (data.coords if is_xarray else data.coords.coord_map).items():
        dims = each.dims if is_xarray else data.coords.dim_map[key]
        unit = each.attrs.get("units", each.attrs.get("unit")) if is_xarray else each.units
        coordinates[str(key)] = _Coordinate(dims, each.values, str(unit or "").removeprefix("1 "))
    return _from_dimensions(data, coordinates, name)


def time_last(given: Any, name: str) -> Array:
    """Return a parameter's array, which may or may not have a time axis."""
    dims = getattr(given, "dims", ()) if _kind(given) else ()
    has_time = any(str(dim).lower() in _TIME_NAMES for dim in dims)
    return source_of(given, name).samples if has_time else plain_array(given, name)


def holding(data: Any, samples: Array) -> Any:
    """Return a copy of a labelled array that holds these samples, or else the samples."""
    kind = _kind(data)
    if kind == "xarray.DataArray":
        return data.copy(data=samples)
    if kind == "dascore.Patch":
        return data.new(data=samples)
    if not kind:
        return samples
    copy = data.copy()
    traces = [copy] if kind == "obspy.Trace" else copy
    for trace, row in zip(traces, np.atleast_2d(samples), strict=True):
        trace.data = row.copy()
    return copy


def _from_dimensions(given: Any, coordinates: dict[str, _Coordinate], name: str) -> ArraySource:
    data, dims = plain_array(given.data, name), given.dims
    time = _time_dimension(dims, coordinates, name)
    sizes = dict(zip(dims, data.shape, strict=True))
    named = {key.lower(): each for key, each in coordinates.items() if time not in each.dims}
    offset = next((named[key] for key in _OFFSET_NAMES if key in named), None)
    others, offsets = [dim for dim in dims if dim != time], None
    if offset:
        # The traces of a gather lie along the dimension in which the offsets differ most.
        spans = [np.ptp(offset.values, axis=at).mean() for at in range(len(offset.dims))]
        if spans and max(spans):
            others.sort(key=offset.dims[int(np.argmax(spans))].__eq__)
        order = [offset.dims.index(dim) for dim in others if dim in offset.dims]
        shape = [sizes[dim] if dim in offset.dims else 1 for dim in others]
        spread = offset.values.transpose(order).reshape(shape)
        offsets = np.broadcast_to(spread, [sizes[dim] for dim in others]).astype(float).ravel()
        require(np.isfinite(offsets).all(), f"the offsets of {name} are not all finite")
    source = ArraySource(data, [list(dims).index(dim) for dim in (*others, time)])
    source.offsets, source.axes = offsets, [_time_axis(sizes[time], coordinates.get(time), name)]
    source.axes += [Axis(sizes[dim], label=str(dim)) for dim in reversed(others)]
    if offset and others:
        source.axes[1] = source.axes[1]._replace(unit=offset.unit or None)
    if offset and others and offset.dims == (others[-1],):
        step = _even_step(offset.values.astype(float))
        origin = float(offset.values[0]) if step else None
        source.axes[1] = source.axes[1]._replace(o=origin, d=step)
    return source


def _time_dimension(dims: Sequence[str], coordinates: Mapping[str, _Coordinate], name: str) -> str:
    by_name = [dim for dim in dims if str(dim).lower() in _TIME_NAMES]
    by_type = [d for d in dims if d in coordinates and coordinates[d].values.dtype.kind in "mM"]
    found = by_name or by_type or list(dims)
    if len(found) > 1 and all(str(dim).startswith("dim_") for dim in dims):
        warn(f"the dimensions of {name} have no names, so the last is taken as time")
        return dims[-1]
    fault = f"which of the dimensions {tuple(dims)} of {name} is time? Name one of them 'time'"
    require(len(found) == 1, fault)
    return found[0]


def _even_step(values: Array) -> float | None:
    step = float(values[-1] - values[0]) / max(len(values) - 1, 1)
    return step if step and np.allclose(np.diff(values), step, rtol=_EVEN, atol=0) else None


def _time_axis(count: int, time: _Coordinate | None, name: str) -> Axis:
    if not time or count < 2 or time.values.dtype.kind not in "mMiuf":
        return Axis(count, label="Time")
    values, unit = time.values, time.unit
    if values.dtype.kind in "mM":
        # A date says nothing of the time since the shot.
        elapsed = values - values[0] if values.dtype.kind == "M" else values
        values, unit = elapsed / np.timedelta64(1, "s"), "s"
    step = _even_step(values.astype(float)) or 0.0
    require(step > 0, f"the times of {name} do not rise in even steps")
    if not unit and step > _LONGEST_INTERVAL:
        warn(f"the times of {name} step by {step:g} with no unit, and are not taken as seconds")
        return Axis(count, label="Time")
    axis = Axis(count, float(values[0]), float(f"{step:.7g}"), "Time", unit or "s").in_seconds()
    require(axis.unit == "s", f"the times of {name} are in {unit!r}, and must be in s, ms or us")
    return axis


def _from_obspy(data: Any, is_one_trace: bool) -> ArraySource:
    traces = [data] if is_one_trace else list(data)
    samplings = {(trace.stats.npts, float(f"{trace.stats.delta:.7g}")) for trace in traces}
    require(len(samplings) == 1, "the stream needs traces of one length and one interval")
    ((count, interval),) = samplings
    rows = np.array([plain_array(trace.data, "a trace") for trace in traces])
    time = Axis(count, 0.0, interval, "Time", "s")
    file = file_of(data, [trace.stats for trace in traces], rows, time)
    source = ArraySource(rows[0] if is_one_trace else rows)
    source.file, source.offsets = file, offsets_of(traces, file)
    source.axes[0] = time._replace(o=float(file.chunk.delays[0]) if file else 0.0)
    return source
