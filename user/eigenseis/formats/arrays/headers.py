"""Headers that come with an array, from `read` or in an ObsPy Stream, as those of its file."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.array_writer import stored_in, time_axis
from eigenseis.formats.arrays.plain import ArraySource
from eigenseis.formats.seg2_record import Seg2Record
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.segy.file import Weights
from eigenseis.formats.segy.layout import UNITS, Layout
from eigenseis.formats.segy.new_headers import checked_field, put_scaled
from eigenseis.formats.stored_headers import FIELDS, LENGTHS, Keys, given_starts
from eigenseis.formats.trace_file import Chunk, HeldFile, joined_chunks
from eigenseis.formats.traces import Axis

_NAME = "header="
_STREAM = "the stream"
#: In seconds. A start that has moved further was set by the user, and is no trim.
_DAY, _LONGEST_TRIM = 86400, 100
#: A change in one of these keys of SEG-2 starts a record.
_OF_A_RECORD = ("SHOT_SEQUENCE_NUMBER", "SOURCE_LOCATION")


def take_header(source: ArraySource, header: Keys) -> None:
    """Give an array the axes, and any trace headers, of its header."""
    source.axes = [axis.described(header, number) for number, axis in enumerate(source.axes, 1)]
    source.history, source.file, traces = str(header.get("history", "")), None, source.traces
    if not any(np.ndim(header.get(name, 0)) for name in ("stored", *FIELDS, *LENGTHS)):
        return
    require(traces.dtype.kind != "c", f"{_NAME} has trace headers, and the data is complex")
    time = time_axis(_NAME, traces.shape[1], header)
    stored, header = stored_in(_NAME, header, time, len(traces))
    headers = stored.headers if stored else Headers.blank(len(traces))
    changed = stored.changed(header, (*FIELDS, *LENGTHS)) if stored else (*FIELDS, *LENGTHS)
    given = {e: checked_field(_NAME, e, header[e], headers) for e in changed if e in header}
    if "offset" in given and (given["offset"] % 1).any():
        # Only the coordinates hold offsets that are not whole.
        zeros = np.zeros(len(traces))
        given.update(sx=zeros + 1, sy=zeros, gx=1 + given["offset"], gy=zeros, offset=zeros)
    put_scaled(_NAME, headers, {name: given.pop(name) for name in LENGTHS if name in given}, False)
    headers.put(**given)
    chunk = Chunk(traces, headers, given_starts(header, time, len(traces), stored))
    if stored and time.d != stored.as_read["d1"]:
        headers.put(dt=0)
    time = time._replace(d=time.d or None, label="Time", unit="s")
    source.file = file = HeldFile("an array with its header", chunk, time)
    if stored:
        file.unit = stored.form.unit()
        file.has_source = True if stored.as_read.get("has_source") else None
    if stored and isinstance(stored.form, Layout):
        file.take_layout(stored.form)


def file_of(stream: Any, stats: Sequence[Any], samples: Array, time: Axis) -> HeldFile | None:
    """Return the traces with their headers, or None if they come from no format that has any."""
    if all("seg2" in each for each in stats):
        keys = [{key: str(value) for key, value in each.seg2.items()} for each in stats]
        file = _from_seg2(keys, samples, time)
    elif all("trace_header" in (each.get("segy") or each.get("su") or ()) for each in stats):
        file = _from_segy(getattr(stream, "stats", {}), stats, samples, time)
    else:
        return None
    if all("distance" in each for each in stats):
        # ObsPy's own place for an offset overrules the headers.
        headers, offsets = file.chunk.headers, np.array([each.distance for each in stats], float)
        ends = dict.fromkeys(("sx", "sy", "gy"), 0 * offsets) | {"gx": offsets}
        put_scaled(_STREAM, headers, ends, is_exact=False)
        headers.put(offset=0)
        file.has_source, file.unit = True, "m"
    file.chunk = file.chunk._replace(delays=file.chunk.delays + _trimmed(file.chunk.headers, stats))
    return file


def _trimmed(headers: Headers, stats: Sequence[Any]) -> Array:
    """Return how much later each trace starts than its header says, as after `trim`."""
    # Writers differ on the date's form, so only the time of day is compared.
    recorded = (60 * headers.word("hour") + headers.word("minute")) * 60 + headers.word("sec")
    starts = np.array([each.starttime.ns % (_DAY * 10**9) / 1e9 for each in stats])
    later = starts - recorded * np.array([each.starttime.year > 1970 for each in stats])
    later = (later + _DAY / 2) % _DAY - _DAY / 2
    return np.where(np.abs(later) < _LONGEST_TRIM, later.round(9), 0)


def offsets_of(traces: Sequence[Any], file: HeldFile | None) -> Array | None:
    """Return each trace's offset, for `write`."""
    offsets = np.array([each.stats.get("distance", 0) for each in traces], float)
    if file and not offsets.any():
        headers = file.chunk.headers
        offsets = headers.word("offset") * 1.0
        offsets = offsets if offsets.any() else headers.length("gx") - headers.length("sx")
    return offsets if offsets.any() else None


def _from_segy(of_file: Any, stats: Sequence[Any], samples: Array, time: Axis) -> HeldFile:
    from obspy.io.segy.header import TRACE_HEADER_FORMAT

    own = [(each.get("segy") or each.get("su")).trace_header for each in stats]
    binary = of_file.get("binary_file_header") or {}
    is_revision_0 = bool(binary) and not binary.get("seg_y_format_revision_number")
    headers = Headers.blank(len(own), ">", "su" in stats[0], is_revision_0)
    places = {f"{at + 1}:{n}": name for n, name, _, at in TRACE_HEADER_FORMAT if n in (2, 4)}
    for place, name in places.items():
        headers.put(**{place: np.array([getattr(each, name, 0) or 0 for each in own], int)})
    # The traces may have been resampled since they were read.
    headers.put(dt=0)
    samples = Weights(_STREAM).applied(samples, headers)
    file = HeldFile("a Stream", Chunk(samples, headers, headers.delays()), time)
    file.sorting_code = binary.get("trace_sorting_code", 0)
    file.unit = UNITS.get(binary.get("measurement_system", 0), "")
    file.rounds_offsets = b"Joined by eigenseis" in of_file.get("textual_file_header", b"")[:80]
    return file


def _from_seg2(keys: list[dict[str, str]], samples: Array, time: Axis) -> HeldFile:
    """Return the records end to end, each with a number of its own."""
    facts = [[each.get(key) for key in _OF_A_RECORD] for each in keys]
    firsts = [keys[0].get("CHANNEL_NUMBER")] if keys[0].get("CHANNEL_NUMBER") else []
    is_repeated = [each.get("CHANNEL_NUMBER") in firsts for each in keys]
    starts = [at for at in range(1, len(keys)) if facts[at] != facts[at - 1] or is_repeated[at]]
    edges = itertools.pairwise([0, *starts, len(keys)])
    records = [Seg2Record(_STREAM, samples[a:b], keys[a:b]) for a, b in edges]
    chunks = [next(record.chunks()) for record in records]
    if len({int(chunk.headers.word("fldr")[0]) for chunk in chunks}) < len(chunks):
        for number, chunk in enumerate(chunks, 1):
            chunk.headers.put(fldr=number)
    file = HeldFile("a Stream", joined_chunks(chunks), time)
    for name in ("unit", "has_source", "delay_fault", "position_fault", "unapplied"):
        setattr(file, name, getattr(records[0], name))
    return file
