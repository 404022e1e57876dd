"""The traces that a program's `shots=` and `channels=` select, with no filter."""

from collections.abc import Iterator

from eigenseis.declare.parameters import pairs_of
from eigenseis.declare.program import Program
from eigenseis.formats.traces import Axis, Source, Traces
from eigenseis.survey.selection import ShotsSeen, Written, selected, with_channels


def marked_runs(
    shots: str | None, channels: str | None, source: Source
) -> Iterator[tuple[Traces, bool]]:
    """Yield each gather with its channels marked, and whether it is selected."""
    seen = ShotsSeen(pairs_of(shots) if shots else None)
    for run in source.runs(None):
        run = with_channels(pairs_of(channels), run) if channels else run
        has_channels = run.is_selected is None or bool(run.is_selected.any())
        yield run, seen.selects(run.record or run.gather + 1, has_channels)
    seen.check()


def selected_runs(program: Program, source: Source) -> tuple[list[Traces], list[Axis]]:
    """Return the selected traces, and their axes."""
    runs, written = [], Written()
    for run, is_selected in marked_runs(program.shots, program.channels, source):
        if is_selected:
            written.add(run)
            runs.append(selected(run))
    whole = (source.stored_axes or source.axes)[1:]
    return runs, [source.axes[0], *written.axes(whole, source.stored_axes is not None)]
