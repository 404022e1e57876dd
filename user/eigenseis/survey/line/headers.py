"""The headers of a line that is joined from files. They hold the geometry that was used."""

import textwrap
from collections.abc import Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.seg2 import Seg2File
from eigenseis.formats.segy.fields import HEADER_BYTES, Headers
from eigenseis.formats.segy.file import SegyFile
from eigenseis.formats.segy.layout import CARD_WIDTH, CARDS, JOINED, Layout, new_preamble
from eigenseis.formats.segy.new_headers import put_sampling, put_scaled, put_times
from eigenseis.formats.segy.samples import IEEE
from eigenseis.formats.traces import CUBE, KILLED, STACK, Axis, Source, Traces
from eigenseis.survey.line.geometry import Geometry, along_line
from eigenseis.survey.source import SurveySource

_NAME = "the joined line"
#: `trid` of a killed trace, and `counit` of a length.
_DEAD, _LENGTH = 2, 1
#: The list of files takes up to this many lines of the text header.
_MOST_LISTED = 24
#: Sources between the stations put midpoints at half a bin, which must not be a tie.
_TIE = 0.25


class LineHeaders:
    """`survey` sees all runs, `settle` follows, and then each run is `rewritten`."""

    def __init__(
        self, first: SurveySource, time: Axis, geometry: Geometry | None, is_retimed: bool
    ) -> None:
        file, self._time = first.file, time
        self.layout = Layout(">", ">", IEEE, 0, None, new_preamble(file.unit))
        self.layout = file.layout if isinstance(file, SegyFile) else self.layout
        self._is_new, self._gain = isinstance(file, Seg2File), _gain_of(first)
        #: SEG-Y and SU keep their own positions and times, unless something overrules those.
        self._is_placed, self._is_timed = self._is_new or bool(geometry), is_retimed
        self._are_shots = first.kind not in (STACK, CUBE) or self._is_placed
        self._records: dict[int, int] = {}
        #: The line's corners and their marks, the width of a bin, and the first bin's mark.
        stations = geometry.receivers if geometry else None
        self._line: tuple[Array, Array] | None = None
        if stations:
            self._line = stations.places, stations.numbers
        self._bin, self._start = 0.0, np.inf
        self._has_log = bool(geometry)

    def survey(self, source: Source, run: Traces) -> None:
        self._records[run.gather] = run.record or 0
        if not self._is_placed or (ends := self._ends(source, run)) is None:
            return
        corners, marks = self._line = self._line or (ends[1, [0, -1]], np.arange(2.0))
        steps = np.abs(np.diff(along_line(corners, marks, ends[1]))) / 2
        self._bin = self._bin or float(np.median(steps[steps > 0]) if steps.any() else 0)
        self._start = min(self._start, along_line(corners, marks, ends.mean(axis=0)).min())

    def settle(self, named: Sequence[int], paths: Sequence[str], command: str) -> None:
        """Number the shots as their headers do, as they are `named`, or else in their order."""
        own, count = list(self._records.values()), len(self._records)
        choices = (own, list(named)) if self._are_shots else ()
        self._numbers = next(
            (each for each in choices if all(each) and len(set(each)) == count),
            list(range(1, count + 1)),
        )
        if self._is_new or self._time.d != self.layout.interval:
            blank = self.layout.headers(np.zeros((1, HEADER_BYTES), np.uint8))
            self.layout = put_sampling(_NAME, self.layout, blank, self._time)
            self._short = int(blank.word("dt")[0])
        else:
            self._short = 0
        width = CARD_WIDTH - len("C 1 ")
        files = textwrap.wrap(" ".join(paths), width, break_on_hyphens=False)
        if len(files) > _MOST_LISTED:
            files[_MOST_LISTED - 1 :] = [f"and so on, to {paths[-1]}"]
        lines = [f"{JOINED} from {len(paths)} files, by the command"]
        lines += [*textwrap.wrap(command, width)[: CARDS - _MOST_LISTED - 2], "The files:", *files]
        if not self._is_new:
            lines += ["The first file's text:", *self.layout.text()]
        self.layout = self.layout.with_text(lines)

    def _ends(self, source: Source, run: Traces) -> Array | None:
        """Return the (source or receiver, trace) places on the map, if they are known."""
        if run.midpoints is None or run.offsets is None or not (self._has_log or run.offsets.any()):
            return None
        places = run.offsets if run.places is None else run.places
        file = source.file if isinstance(source, SurveySource) else None
        origin = file.origin if isinstance(file, Seg2File) and not self._has_log else 0j
        return origin + run.midpoints + np.outer((-0.5, 0.5), places)

    def rewritten(self, source: Source, run: Traces) -> Traces:
        assert run.headers is not None and run.delays is not None
        headers, count = self.layout.headers(run.headers.copy()), len(run.samples)
        headers.put("tracl", run.start + 1 + np.arange(count))
        if self._are_shots and not run.label.partition(", ")[2].startswith(("cdp", "offset")):
            headers.put("fldr", self._numbers[run.gather])
            if not headers.word("tracf").any():
                headers.put("tracf", run.first + 1 + np.arange(count))
        if self._short:
            headers.put("ns", self._time.n)
            headers.put("dt", self._short)
        if self._is_placed or self._is_timed:
            put_times(_NAME, headers, self.layout.headers(run.headers), run.delays)
        if self._is_placed and (ends := self._ends(source, run)) is not None:
            self._put_geometry(headers, run, ends)
        # Recorders set their gain shot by shot.
        gain = _gain_of(source) / self._gain
        samples = run.samples if gain == 1 else run.samples * np.float32(gain)
        return run._replace(samples=samples, headers=headers.rows)

    def _put_geometry(self, headers: Headers, run: Traces, ends: Array) -> None:
        assert self._line is not None and run.offsets is not None
        midpoints = ends.mean(axis=0)
        places = {"s": ends[0], "g": ends[1]} | ({} if headers.is_su else {"cdp": midpoints})
        values = {f"{end}x": at.real for end, at in places.items()}
        values |= {f"{end}y": at.imag for end, at in places.items()}
        if run.elevations is not None:
            values |= {"selev": run.elevations[0], "gelev": run.elevations[1]}
        put_scaled(_NAME, headers, values, is_exact=False)
        headers.put("counit", _LENGTH)
        headers.put("offset", run.offsets)
        bins = (along_line(*self._line, midpoints) - self._start) / (self._bin or 1)
        headers.put("cdp", 1 + np.floor(bins + _TIE))
        codes = np.where(headers.word("trid") == 0, 1, headers.word("trid"))
        headers.put(
            "trid", codes if run.kinds is None else np.where(run.kinds == KILLED, _DEAD, codes)
        )


def _gain_of(source: Source) -> float:
    file = source.file if isinstance(source, SurveySource) else None
    return file.gain if isinstance(file, Seg2File) else 1.0
