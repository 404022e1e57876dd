"""A file with trace headers, as a stream of gathers."""

import itertools
from collections.abc import Iterator

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import median
from eigenseis.errors import require, warn
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.segy.joined_text import commands_in
from eigenseis.formats.targets import Target
from eigenseis.formats.trace_file import CHUNK_BYTES, Chunk, TraceFile, regrouped
from eigenseis.formats.trace_table import AUXILIARY, KILLED, SEISMIC, TraceTable
from eigenseis.formats.traces import CUBE, STACK, Axis, Sink, Source, Traces
from eigenseis.survey.boundaries import REACH
from eigenseis.survey.grouping import TINY_GATHER, Hints, choose_grouping
from eigenseis.survey.kinds import components_of, intervals, kinds_of, unapplied_fields
from eigenseis.survey.offsets import choose_offsets, sources

#: How much of the file decides what it holds.
SURVEY_BYTES = 1 << 25
#: The traces to each side of a chunk that share in the vote on its gathers.
_CONTEXT = 4 * REACH
#: The headers of a gather of up to this many samples are judged together, however it is cut.
_JUDGED = 1 << 22


class SurveySource(Source):
    sized = False

    def __init__(self, file: TraceFile, name: str, hints: Hints) -> None:
        self.file, self.files, self.history, self.unit = file, file.files, file.history, file.unit
        self.name, self.stored_axes, self._hints = name, file.stored_axes, hints
        self._chunks = file.chunks()
        self._ahead = list(itertools.islice(self._chunks, SURVEY_BYTES // CHUNK_BYTES))
        require(self._ahead, f"{name} holds no traces")
        first = self._ahead[0]
        headers = first.headers._replace(rows=np.concatenate([c.headers.rows for c in self._ahead]))
        order, width = "big" if headers.order == ">" else "little", headers.rows.shape[1]
        #: What files must share to be joined.
        self.form = {"format": file.format_name, "byte order": order, "header length": width}
        kinds = kinds_of(headers)
        self.has_seismic = bool((kinds == SEISMIC).any())
        #: A survey with no seismic trace has them mislabelled, or is meant to be filtered.
        self._heeds_kinds = self.has_seismic or hints.heeds_kinds
        if not self._heeds_kinds:
            warn("`trid` calls every trace auxiliary or killed, so it is ignored")
        kinds *= self._heeds_kinds
        # A killed trace may have lost its numbers, so only the seismic ones decide.
        used = headers.part((kinds == SEISMIC) | (not self.has_seismic))
        self._offsets = choose_offsets(used, hints.offsets, file.has_source)
        self._first_interval = median(intervals(used)[: 2 * REACH + 1])
        distances = self._offsets.of(used, np.zeros(len(used.rows), bool))[0]
        self._grouping = choose_grouping(used, distances, file.sorting_code, hints)
        self.kind, self.delay_fault = self._grouping.kind, file.delay_fault
        self.is_by_shot = self.kind not in (STACK, CUBE) and self._grouping.is_by_shot
        self.offsets_doubt = file.position_fault or self._offsets.doubt
        self.has_offsets = bool(self._offsets.field or self._offsets.from_coordinates)
        self._warned: set[str] = set()
        sizes = np.diff([0, *np.flatnonzero(self._starts(headers)) + 1, len(kinds)])
        self._is_one_gather = sizes[0] == file.trace_count
        # A source that never moves while `cdp` does was not filled in shot by shot.
        cdps, records = used.word("cdp"), used.word("fldr")
        is_fixed = not (np.ptp(used.word("sx")) or np.ptp(used.word("sy")))
        self._bins_by_cdp = is_fixed and len(np.unique(cdps)) > sizes.max()
        is_moving = len(sizes) > 1 and self._grouping.keys[:1] == ("sx",)
        #: A `fldr` that stays while the source moves. It numbers nothing, so shots count from 1.
        self.idle_number = int(records[0]) * (is_moving and not np.ptp(records))
        time = file.time if file.stored_axes else file.time._replace(o=float(first.delays[0]))
        self.axes = [time, Axis(int(sizes.max()), label="Trace"), Axis(len(sizes))]
        self.description = self._described(sizes, kinds)
        self.offsets_origin = self._offsets.describe()
        unapplied = ", ".join([*file.unapplied, *unapplied_fields(used)])
        self.doubts = list(filter(None, self._doubts(sizes, unapplied)))

    def _described(self, sizes: Array, kinds: Array) -> str:
        # The last gather of those seen may go on.
        whole = sizes[:-1] if len(sizes) > 1 and sizes.sum() != self.trace_count() else sizes
        span = f"{whole.min()} to {whole.max()}" if np.ptp(whole) else str(whole.max())
        gathers = self._grouping.describe()
        parts = [f"{gathers}, of {span} traces" if len(sizes) > 1 else gathers]
        words = {AUXILIARY: "auxiliary", KILLED: "killed"}
        parts += [f"{word} traces are copied" for kind, word in words.items() if kind in kinds]
        return f"{self.file.format_name}: {'; '.join(parts)}"

    def _doubts(self, sizes: Array, unapplied: str) -> Iterator[str]:
        yield self._grouping.doubt
        if unapplied:
            fault = "these fields differ from trace to trace, and are not applied to the samples"
            yield f"{fault}: {unapplied}; if they should be, apply them first"
        if len(sizes) > 1 and median(sizes) < TINY_GATHER:
            taken = f"{self._grouping.describe()}, of about {median(sizes):g} traces each"
            cure = "if that is wrong, give key=, or iline= and xline="
            yield f"the input is taken as {taken}: {cure}"

    def _kinds(self, headers: Headers) -> Array:
        kinds = kinds_of(headers) * self._heeds_kinds
        if self._grouping.crossline:
            # With no numbers, a killed trace has no place on the grid.
            kinds[(kinds == KILLED) & self._grouping.is_unnumbered(headers)] = AUXILIARY
        return kinds

    def _is_numbered(self, headers: Headers) -> Array:
        return (self._kinds(headers) == SEISMIC) | ~self._grouping.is_unnumbered(headers)

    def _starts(self, headers: Headers) -> Array:
        """Return whether each trace but the first starts a gather.

        A trace that is not seismic, and has no number, joins the gather before it.
        """
        is_own = self._is_numbered(headers)
        starts = np.zeros(len(is_own), bool)
        if is_own.any():
            starts[np.flatnonzero(is_own)[1:]] = self._grouping.starts(headers.part(is_own))
        return starts[1:]

    def _pieces(self) -> Iterator[tuple[int, Chunk]]:
        """Yield the number of a gather with traces of it, without regard to how many."""
        ahead = (self._ahead.pop(0) for _ in range(len(self._ahead)))
        if self._is_one_gather:
            yield from ((0, chunk) for chunk in itertools.chain(ahead, self._chunks))
            return
        gather, before, waiting = 0, None, list[Chunk]()
        for following in itertools.chain(ahead, self._chunks, [None]):
            waiting += filter(None, [following])
            # The vote on a trace needs the headers on both sides of it.
            while waiting and (not following or sum(len(e[0]) for e in waiting[1:]) >= _CONTEXT):
                chunk = waiting.pop(0)
                own = chunk.headers.rows
                before = own[:0] if before is None else before
                rows = np.concatenate([before, own, *(c.headers.rows[:_CONTEXT] for c in waiting)])
                starts = np.append(False, self._starts(chunk.headers._replace(rows=rows)))
                numbers = gather + np.cumsum(starts[len(before) :][: len(own)])
                edges = [0, *np.flatnonzero(np.diff(numbers)) + 1, len(numbers)]
                for start, stop in itertools.pairwise(edges):
                    yield int(numbers[start]), chunk.part(slice(start, stop))
                seen = chunk.headers._replace(rows=rows[: len(before) + len(own)])
                gather, before = int(numbers[-1]), seen.rows[self._is_numbered(seen)][-_CONTEXT:]

    def _read(self, most: int | None) -> Iterator[Traces]:
        start, before = 0, 0
        held = most and most * max(_JUDGED // (most * self.file.time.n), 1)
        for gather, pieces in itertools.groupby(self._pieces(), lambda piece: piece[0]):
            first = 0
            for chunk in regrouped((chunk for _, chunk in pieces), held):
                yield from self._traces(chunk, gather, first, start + first).split(most)
                first += len(chunk.samples)
            if min(first, before) == 1 and max(first, before) >= TINY_GATHER:
                self._warn_once(
                    f"{self._grouping.fields()} makes a gather of one trace",
                    f"trace {start + (first == 1)}; if that is wrong, mend it or give key=",
                )
            start, before = start + first, first

    def _warn_once(self, fault: str, detail: str) -> None:
        if fault not in self._warned:
            self._warned.add(fault)
            warn(f"{fault}: {detail}")

    def _traces(self, chunk: Chunk, gather: int, first: int, start: int) -> Traces:
        headers, crossline = chunk.headers, self._grouping.crossline
        kinds = self._kinds(headers)
        offsets, places, mended = self._offsets.of(headers, kinds == SEISMIC)
        if self.file.rounds_offsets and places is not None:
            offsets = np.copysign(np.abs(places), offsets)
        if mended and self._hints.uses_offsets:
            self._warn_once(
                f"a value of {mended} is far off or missing, and is taken from its neighbours",
                f"in gather {gather + 1}, and perhaps later; offset= gives offsets of your own",
            )
        interval, usual = median(intervals(headers)), self._first_interval
        if interval := interval * bool(usual and abs(interval - usual) >= 1):
            self._warn_once(
                "the sample interval (`dt`) changes along the file",
                f"it is {interval:g} us at trace {start + 1}; a program takes each gather at its "
                "own, unless dt= is given, but an array or an RSF file holds only the first",
            )
        number = int(median(headers.word("ep" if self._grouping.keys == ("ep",) else "fldr")))
        source = self.file.origin + sources(headers)
        table = TraceTable.of(
            start + np.arange(len(kinds)),
            shot=0 if self.idle_number else number,
            channel=headers.word("tracf"),
            component=components_of(headers),
            kind=kinds,
            cdp=headers.word("cdp"),
            crossline=headers.word(crossline) if crossline else 0,
            start=chunk.delays,
            offset=offsets,
            source=source,
            receiver=source + (offsets if places is None else places),
            elevation=headers.length("gelev"),
            unit=self.unit,
            has_offsets=bool(offsets.any()),
            has_places=places is not None,
            has_midpoints=places is not None and not self._bins_by_cdp,
        )
        label = self._grouping.label(headers)
        return Traces(chunk.samples, table, gather, first, 0, headers.rows, interval / 1e6, label)

    def commands(self) -> list[str]:
        return commands_in(self.file.layout) if self.file.layout else super().commands()

    def is_cube(self) -> bool:
        return self._grouping.crossline is not None and super().is_cube()

    def trace_count(self) -> int | None:
        return self.file.trace_count

    def sink(self, target: Target) -> Sink | None:
        return self.file.sink(target)

    def close(self) -> None:
        self.file.close()
