"""The brute stacks of a raw line and of some flows' outputs, fed shot by shot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.dsp.bias import without_bias
from eigenseis.dsp.windows import rounded
from eigenseis.errors import warn
from eigenseis.formats.text import counted
from eigenseis.formats.traces import Axis
from eigenseis.methods.traces.period import dominant_period
from eigenseis.qc.stacks import brute
from eigenseis.qc.stacks.bands import Verdict, verdicts
from eigenseis.qc.stacks.line import Held, Line, agc_gain
from eigenseis.qc.stacks.matching import Matching, removed_part
from eigenseis.qc.stacks.signal import SignalVelocity

#: Traces that are stacked at once.
_BATCH = 256
#: Samples under AGC are held in half precision, and no further than this from 0.
_LARGEST = 1e4


class Stacked(NamedTuple):
    #: (version, bin, time): the raw line, each flow's output, and each flow's removed part.
    stacks: Array
    time: Axis
    #: The line's own `cdp` of each bin, or else its number from 1.
    numbers: Array
    analysis: brute.VelocityAnalysis
    #: By time, the function that was used, and whether reflections or the user gave it.
    velocities: Array
    is_founded: bool
    mute: brute.Mute
    #: One for each flow; the band in Hz that holds the signal, if one does; and what was stacked.
    verdicts: list[Verdict]
    band: tuple[float, float] | None
    note: str

    def function(self, count: int = 7) -> dict[str, str]:
        """Return `tnmo` and `vnmo` at so many times, as a command takes them."""
        times = self.time.values()
        picks = np.unique(np.linspace(np.argmax(times >= 0), len(times) - 1, count).astype(int))
        series = {"tnmo": times[picks], "vnmo": self.velocities[picks]}
        return {name: ",".join(f"{rounded(e):g}" for e in each) for name, each in series.items()}


def traces_of(block: Block, versions: Sequence[Array], length: int) -> Held:
    """Return the live traces of some versions of a block's core, cut or padded to this length."""
    table, samples = block.table[block.core], np.stack(versions, axis=1)[..., :length]
    samples = np.pad(samples, ((0, 0), (0, 0), (0, length - samples.shape[2])))
    # The field holds whole numbers, and the coordinates are exact.
    offsets = np.abs(table.offset if table.places is None else table.places)
    is_used = block.samples[block.core].any(axis=1) & ~table.is_in_well
    is_used &= table.has_midpoints or (table.cdp != 0) | (1 in table.cdp)
    midpoints, zeros = np.asarray(table.midpoints) + 0j, np.zeros(len(samples), int)
    return Held(samples, offsets, table.start, midpoints, table.cdp, zeros, zeros).part(is_used)


class Stacker:
    def __init__(self, flows: int, is_matched: bool = True) -> None:
        """Unless it `is_matched`, a flow keeps its own phase, which it may be meant to change."""
        self.signal, self.matching, self._is_matched = SignalVelocity(), Matching(flows), is_matched
        self.line: Line | None = None
        self.time = Axis(1)
        #: Why no stack can be made, as long as there is no `line`.
        self.missing, self.shots, self.skipped = "the input has no live traces", 0, 0

    def add(self, raw: Block, flows: Sequence[Array], is_new: bool = True) -> list[Array]:
        """Take a shot or more of it, and return the flows' traces as judged, if they are."""
        before = raw.samples[raw.core]
        if is_new and before.ndim == 2 and raw.table.has_offsets and raw.dt:
            self.signal.add(raw)
        if not before.any() or not self._can_stack(raw):
            self.skipped += bool(self.line and is_new and before.any())
            return []
        assert self.line
        flows = self.matching.undone(flows, before) if self._is_matched else list(flows)
        removed = [removed_part(before, each) for each in flows]
        shot = traces_of(raw, [before, *flows, *removed], self.time.n)
        own = np.s_[:, : 1 + len(flows)]
        peaks = np.abs(shot.samples[own]).max(axis=(0, 2), keepdims=True, initial=0)
        peaks = np.append(peaks, peaks[:, [0] * len(flows)], axis=1)
        samples = without_bias((shot.samples / np.where(peaks > 0, peaks, 1)).astype("f"))
        if len(samples):
            # A removed part gets the gain of the input.
            gains = [agc_gain(each) for each in samples[own].swapaxes(0, 1)]
            samples *= np.stack(gains + gains[:1] * len(flows), axis=1)
            self.line.add(shot._replace(samples=samples.clip(-_LARGEST, _LARGEST).astype("f2")))
        self.shots += is_new
        return flows

    def _can_stack(self, raw: Block) -> bool:
        table = (
            raw.table if raw.samples.ndim > 2 else raw.table[np.any(raw.samples, 1).nonzero()[0]]
        )
        if raw.samples.ndim == 3 or not table.has_offsets:
            self.missing = "the input has no offsets and midpoints: give geometry=, or headers"
        elif (midpoints := table.midpoints) is None:
            self.missing = "the midpoints are unknown: give geometry=, `cdp` or a shot axis"
        elif self.line:
            return bool(np.isclose(raw.dt, self.time.d or 0, rtol=1e-4, atol=0))
        elif not (np.ptp(table.offset) and np.median(np.abs(np.diff(midpoints)))):
            self.missing = "the gathers are not shots whose offsets and midpoints change"
        elif not raw.dt or raw.samples.shape[1] < 2:
            self.missing = "the sample interval is not known: give dt="
        else:
            self.line = Line(table[~table.is_in_well] if not table.is_in_well.all() else table)
            start = float(np.median(table.start))
            self.time = Axis(raw.samples.shape[1], start, raw.dt, "Time", "s")
            return True
        return False

    def finish(self, tnmo: Sequence[float] | None, vnmo: Sequence[float] | None) -> Stacked | None:
        if not (self.line and (found := self.line.held())) or self.time.values()[-1] <= 0:
            return None
        (held, numbers), times, signal = found, self.time.values(), self.signal.value()
        some = held.samples[:: max(len(held.bins) // _BATCH, 1), 0].astype("f")
        mute = brute.Mute(signal, dominant_period(some) * (times[1] - times[0]))
        held = mute.applied(held, times)
        judged = held._replace(samples=held.samples[:, : (held.samples.shape[1] + 1) // 2])
        analysis = brute.VelocityAnalysis(judged, times, min(vnmo or [signal]))
        ridges = [analysis.ridge(version, signal) for version in range(len(analysis.spectra))]
        # They come from the first version that shows reflections, and are else the first breaks'.
        guess = np.full(len(times), signal) if signal else ridges[0][0]
        velocities, is_founded = next((each for each in ridges if each[1]), (guess, False))
        origin = "the velocities are from the reflections"
        if vnmo:
            velocities, is_founded = np.interp(times, tnmo or (0.0,), vnmo), True
            origin = "the velocities are as given"
            if np.median(held.offsets) > max(vnmo) * times[-1]:
                warn("vnmo= is too slow for the record: it must be in the offsets' unit a second")
        elif not is_founded:
            origin = f"no reflection gives the stack a velocity, so {np.median(velocities):.4g}"
            origin += " is a guess, and its events may be false"
        parts = (held.part(slice(at, at + _BATCH)) for at in range(0, len(held.bins), _BATCH))
        stacks = brute.stack(parts, len(numbers), times, velocities, brute.USUAL_STRETCH, 0.5)
        scores, band = verdicts(judged, times, velocities, bool(vnmo) or ridges[0][1])
        notes = [f"{counted(self.shots, 'shot')}, stacked after AGC", origin]
        made = stacks, self.time, numbers, analysis, velocities, is_founded, mute
        return Stacked(*made, scores, band, "; ".join(notes + self._notes(self.line)))

    def _notes(self, line: Line) -> list[str]:
        notes = {
            "the survey is 3-D, and this is the line of bins that runs along the receiver lines "
            f"through x={line.origin.real:.10g}, y={line.origin.imag:.10g}": line.is_3d,
            "the line bends, or there are several, and only the midpoints that lie in line with "
            "the first shot's are stacked": line.is_left and not line.is_3d,
            f"the report shows one bin in {line.stride}": line.stride > 1,
            "shots left out for another interval, or for no midpoints: "
            f"{self.skipped}": self.skipped,
        }
        return [text for text, is_so in notes.items() if is_so]
