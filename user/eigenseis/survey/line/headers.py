"""The headers of a line that is joined from files. They hold the geometry that was used."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from eigenseis import units
from eigenseis.arrays import Array
from eigenseis.errors import warn
from eigenseis.formats.segy import new_headers
from eigenseis.formats.segy.fields import SCALED_FIELDS, TIME_FIELDS, Headers
from eigenseis.formats.segy.joined_text import as_joined
from eigenseis.formats.segy.layout import AS_RECORDED, Layout
from eigenseis.formats.segy.new_headers import nearest_offsets, or_else, put_scaled, put_times
from eigenseis.formats.trace_table import AUXILIARY, SEISMIC
from eigenseis.formats.traces import CUBE, STACK, Axis, Traces
from eigenseis.survey.kinds import kinds_of
from eigenseis.survey.line.course import Course, direction_of, is_one_line
from eigenseis.survey.reading import Reading
from eigenseis.survey.selection import channels_of
from eigenseis.survey.source import SurveySource

NAME = "the joined line"
#: `trid` of a seismic, a killed and any auxiliary trace; and `counit` of a length.
_CODES, _LENGTH = (1, 2, -1), 1
#: Sources between the stations put midpoints at half a bin, which must not be a tie.
_TIE = 0.25
#: A spread crosses the line if the cosine of the angle between them is under this.
_CROSSING = 0.5
_LENGTH_FIELDS = [field for group in SCALED_FIELDS.values() for field in group]


class LineHeaders:
    """`survey` sees all runs, `settle` follows, and then each run is `rewritten`."""

    def __init__(self, first: SurveySource, time: Axis, unit: str, reading: Reading) -> None:
        file, self._time, self._unit, self._geometry = first.file, time, unit, reading.geometry
        self.layout = file.layout or Layout.new(unit)
        self._is_new, self._gain, self._idle_number = not file.layout, file.gain, first.idle_number
        #: SEG-Y and SU keep their own positions and times, unless something overrules those.
        self._is_placed = self._is_new or bool(self._geometry)
        self._is_timed = self._is_placed or first.t0 is not None or reading.is_edited
        self._are_shots = first.kind not in (STACK, CUBE) or self._is_placed
        #: By bin along the line, its count of traces.
        self._folds: Counter[int] = Counter()
        self._course, self._direction = self._geometry and self._geometry.course, 0j
        self._has_bins = self._are_shots and (not self._geometry or bool(self._course))
        self._bin, self._start = 0.0, np.inf
        self._weight, self._auxiliaries, self._is_coarse, self._is_scaled = 0, 0, False, False
        #: The counts of summed blows that the files state.
        self._sums: set[float] = set()

    def survey(self, source: SurveySource, run: Traces) -> None:
        assert run.headers is not None
        table, headers = run.table, self.layout.headers(run.headers)
        is_used = table.kind != AUXILIARY
        if not run.start:
            self._weight, self._auxiliaries = int(headers.word("trwf")[0]), int((~is_used).sum())
        blows = float(headers.word("nvs").max())
        if blows and blows not in self._sums and len(self._sums) == 1:
            fate = "which is not applied to the samples"
            warn(f"{source.name} differs from the files before it in `nvs`, {fate}")
        self._sums |= {blows} - {0}
        self._is_scaled |= bool(self._timed(run).word("sctrh").any())
        if not (table.has_places and table.has_midpoints and is_used.any()):
            return
        ends = np.array([table.source, table.receiver])[:, is_used]
        if self._is_placed:
            self._is_coarse |= nearest_offsets(np.abs(ends[1] - ends[0]))[1]
        if not self._geometry and np.ptp(np.abs(ends[1] - ends[1, 0])):
            self._direction = self._direction or direction_of(ends[1])
            self._course = self._course or Course.straight(ends[1])
            self._has_bins &= is_one_line(ends[1], np.arange(ends.shape[1]))
            self._has_bins &= abs((direction_of(ends[1]) / self._direction).real) > _CROSSING
        if self._course and self._has_bins:
            if not self._bin and (steps := np.abs(np.diff(self._course.along(ends[1])))).any():
                self._bin = float(np.median(steps[steps > 0]) / 2)
            marks = self._course.along(ends.mean(axis=0))
            self._start = min(self._start, marks.min())
            self._folds.update(np.floor(marks / (self._bin or 1) + _TIE).astype(int).tolist())

    def settle(self, paths: list[str], sizes: Sequence[int]) -> None:
        """Complete the file's headers. The gathers have these `sizes`."""
        self._short, layout = 0, self.layout
        if self._is_new or (self._time.n, self._time.d) != (layout.samples, layout.interval):
            blank = Headers.blank(1)
            layout = new_headers.put_sampling(NAME, layout, blank, self._time)
            self._short = int(blank.word("dt")[0])
        # In revision 0 the scalar for times may be junk, which revision 1 would make count.
        if layout.headers(np.empty(0)).is_revision_0 and (self._is_timed or not self._is_scaled):
            layout = layout.as_revision_1()
        if self._are_shots:
            fold, sorting = max(self._folds.values(), default=1), layout.field("sorting")
            counts = max(sizes) - self._auxiliaries, self._auxiliaries, fold
            layout = layout.with_ensembles(*counts, sorting or AS_RECORDED)
        earlier = [] if self._is_new else layout.text()
        self.layout, lost = as_joined(layout.with_unit(self._unit), paths, sum(sizes), earlier)
        has_scalar = self._is_timed and self._is_scaled
        is_3d = self._is_placed and not self._has_bins
        is_unsaid = self._unit == "ft" and not self.layout.preamble
        faults = {
            f"its text header has no room for the last {lost} lines of that of {paths[0]}": lost,
            "some times are not whole milliseconds, so they have the scalar of bytes 215 and 216; "
            "Madagascar, Seismic Unix and ObsPy ignore it, and read them wrong": has_scalar,
            "its shots are numbered anew, because `fldr` never changes": self._idle_number > 1,
            f"{new_headers.IN_COORDINATES} rounded": self._is_coarse,
            "the receivers lie on several lines, so `cdp` is left empty": is_3d,
            "SU cannot say that its distances are in ft, and they will pass for metres": is_unsaid,
        }
        #: What these headers cannot hold. It matters only if they are written.
        self.losses = [f"{NAME}: {text}" for text, is_so in faults.items() if is_so]

    def _timed(self, run: Traces) -> Headers:
        assert run.headers is not None
        headers = self.layout.headers(run.headers.copy())
        if self._is_timed:
            old = self.layout.headers(run.headers)
            put_times(NAME, headers, old, run.table.start, **run.fields)
        return headers

    def rewritten(self, source: SurveySource, run: Traces) -> Traces:
        """Return the run with its new headers, and with the table that those will give."""
        headers, table = self._timed(run), run.table
        headers.put(tracl=table.number + 1)
        if self._is_new:
            headers.put(tracr=table.number + 1)
        if source.is_by_shot or self._is_placed:
            headers.put(fldr=table.shot, tracf=channels_of(run))
        if self._short:
            headers.put(ns=self._time.n, dt=self._short)
        if (factor := units.factor(source.file.unit, self._unit)) != 1:
            lengths = {name: headers.length(name) * factor for name in _LENGTH_FIELDS}
            put_scaled(NAME, headers, lengths, is_exact=False)
            headers.put(offset=headers.word("offset") * factor)
        if table.has_places and table.has_midpoints:
            run = self._with_geometry(headers, run)
        # Recorders set their gain, and count their blows, shot by shot.
        if (gain := source.file.gain / self._gain) != 1:
            run = run._replace(samples=run.samples * np.float32(gain))
            headers.put(trwf=self._weight)
        return run._replace(headers=headers.rows).but(cdp=headers.word("cdp"))

    def _with_geometry(self, headers: Headers, run: Traces) -> Traces:
        """SEG-Y and SU with their own coordinates get only the `offset` and the `cdp` they lack."""
        table = run.table
        is_used, places = table.kind != AUXILIARY, table.receiver - table.source
        midpoints = table.source + places / 2
        if self._is_placed or not headers.word("offset").any():
            ahead = (places / self._direction).real if self._direction else table.offset
            run = run.but(offset=np.copysign(np.abs(places), ahead))
            headers.put(offset=nearest_offsets(run.table.offset)[0] * is_used)
        if self._course and self._has_bins and (self._is_placed or not table.cdp.any()):
            bins = (self._course.along(midpoints) - self._start) / (self._bin or 1)
            headers.put(cdp=(1 + np.floor(bins + _TIE)) * is_used)
        elif self._is_placed:
            headers.put(cdp=0)
        if self._is_placed:
            ends = {"s": table.source, "g": table.receiver * is_used, "cdp": midpoints * is_used}
            _put_positions(headers, run, ends)
        return run

    def with_offsets(self, run: Traces) -> Traces:
        """Write offsets that a parameter gives. Coordinates that are there are made to agree."""
        assert run.headers is not None
        headers, offsets = self.layout.headers(run.headers), run.table.offset
        rounded, is_coarse = nearest_offsets(offsets)
        if is_coarse or headers.word("gx").any() or headers.word("gy").any():
            x, y = headers.length("sx"), headers.length("sy")
            put_scaled(NAME, headers, {"gx": x + offsets, "gy": y}, is_exact=False)
        headers.put(offset=rounded)
        return run


def _put_positions(headers: Headers, run: Traces, places: dict[str, Array]) -> None:
    """Write the coordinates, the other fields that the geometry gives, and the kinds of trace."""
    kinds, codes = run.table.kind, headers.word("trid")
    values = {f"{end}x": at.real for end, at in places.items()}
    values |= {f"{end}y": at.imag for end, at in places.items()}
    for name, given in run.fields.items():
        own = given if name.startswith(("s", "ep")) else given * (kinds != AUXILIARY)
        if name in _LENGTH_FIELDS:
            values[name] = own
        elif name not in TIME_FIELDS and not (headers.is_su and name[0].isdigit()):
            headers.put(**{name: or_else(own, headers.word(name))})
    put_scaled(NAME, headers, values, is_exact=False)
    codes = np.where((kinds == SEISMIC) & (run.table.component > 0), run.table.component, codes)
    is_unsaid = (kinds != kinds_of(headers)) | ((codes == 0) & (kinds == SEISMIC))
    headers.put(counit=_LENGTH, trid=np.where(is_unsaid, np.take(_CODES, kinds), codes))
