"""A joined line whose repeated blows are summed, or whose records are cut in time."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from eigenseis.errors import require, warn
from eigenseis.formats.trace_table import AUXILIARY, KILLED, SEISMIC
from eigenseis.formats.traces import Axis, Source, Traces
from eigenseis.methods.traces.blows import summed
from eigenseis.survey.line.joined import JoinedSource, Piece

#: A trigger is named if it is off by more than this many samples.
_NOTABLE_LAG = 2


class EditedLine(JoinedSource):
    def _through(self, most: int | None, is_first: bool) -> Iterator[Piece]:
        pieces = self._summed(is_first) if self._reading.sums else super()._through(most, is_first)
        return ((source, self._cut(run)) for source, run in pieces)

    def _time_of(self, source: Source) -> Axis:
        time, (first, last) = super()._time_of(source), self._reading.window
        if first is None and last is None:
            return time
        dt, start = source.interval("tmin= or tmax="), source.time.o or 0.0
        end = start + dt * (time.n - 1)
        first = max(start, start if first is None else first)
        last = min(end, end if last is None else last)
        span = f"runs from {start:g} to {end:g} s"
        require(first < last, f"tmin= and tmax= leave nothing of the record, which {span}")
        skipped = int(np.ceil((first - start) / dt - 1e-6))
        count = int((last - start) / dt + 1e-6) + 1 - skipped
        return time._replace(n=count, o=start + dt * skipped)

    def _cut(self, run: Traces) -> Traces:
        """Return the same times of every shot, with zeros where a record does not reach."""
        if self._reading.window == (None, None):
            return run
        time, length = self.axes[0], run.samples.shape[1]
        skipped = np.rint(((time.o or 0) - run.table.start) / (time.d or 1)).astype(int)
        at = skipped[:, None] + np.arange(time.n)
        inside = at.clip(0, length - 1)
        samples = np.take_along_axis(run.samples, inside, 1) * (at == inside)
        return run._replace(samples=samples).but(start=run.table.start + skipped * (time.d or 1))

    def _summed(self, is_first: bool) -> Iterator[Piece]:
        """Yield each source point once its last blow has come, under its first blow's number."""
        if is_first:
            self._blows = Counter(_spread_of(run) for _, run in super()._through(None, True))
        waiting, gather, traces = defaultdict(list), 0, 0
        for piece in super()._through(None, False):
            waiting[spread := _spread_of(piece[1])].append(piece)
            if len(waiting[spread]) == self._blows[spread]:
                source, run = self._sum(waiting.pop(spread), is_first)
                numbers = traces + np.arange(len(run.samples))
                yield source, run._replace(gather=gather).but(number=numbers)
                gather, traces = gather + 1, traces + len(run.samples)

    def _sum(self, pieces: list[Piece], warns: bool) -> Piece:
        if len(pieces) == 1:
            return pieces[0]
        runs, dt = [run for _, run in pieces], self.axes[0].d or 1
        gains = [getattr(getattr(each[0], "file", None), "gain", 1.0) for each in pieces]
        blows = [e.samples * (e.table.kind == SEISMIC)[:, None] for e in runs]
        blows = [each * (gain / gains[0]) for each, gain in zip(blows, gains, strict=True)]
        found, names = summed(np.array(blows)), [e.label or f"shot {e.shot}" for e in runs]
        for name, likeness, is_used, lag in zip(names, *found[1:], strict=True) if warns else ():
            cure = "; it may be reversed, which the log's column reverse mends" * bool(likeness < 0)
            if not is_used:
                fate = f"is left out of their sum: its correlation is {likeness:.2f}{cure}"
                warn(f"{name} does not match the other blows, and {fate}")
            elif abs(lag) > _NOTABLE_LAG:
                off = f"{1000 * dt * abs(lag):.3g} ms {'later' if lag > 0 else 'earlier'}"
                warn(f"{name} is {off} than the other blows, and is aligned with them")
        first = int(found.is_used.argmax())
        source, run = pieces[first]
        # The sum has the time of the blow that was not moved, and a channel that lives in any.
        table = runs[int(np.where(found.is_used, np.abs(found.lags), np.inf).argmin())].table
        is_live, traces = found.traces.any(axis=1), found.traces * (gains[0] / gains[first])
        kinds = np.where((run.table.kind == KILLED) & is_live, SEISMIC, run.table.kind)
        samples = np.where((kinds == SEISMIC)[:, None], traces, run.samples)
        edits = {"kind": kinds, "start": table.start, "shot": runs[0].table.shot}
        return source, run._replace(samples=samples.astype("f")).but(**edits)


def _spread_of(run: Traces) -> int:
    """Return a number that is equal for blows with one source point and one spread."""
    table = run.table
    fault = f"sum=y needs each shot's positions, and {run.label} has none: give geometry="
    require(table.has_midpoints, fault)
    places = np.array([table.source, table.receiver]).round(3) * (table.kind != AUXILIARY)
    return hash((places + 0).tobytes() + table.component.tobytes())
