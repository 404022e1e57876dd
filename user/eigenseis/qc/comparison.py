"""Several versions of one line side by side: some of their shots, their stacks and their scores."""

import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.errors import require
from eigenseis.formats.text import counted
from eigenseis.formats.traces import Axis
from eigenseis.methods.shot_noise.gather import SLOWEST_NMO
from eigenseis.qc.pictures.thumbnails import Thumbnails, thumbnails_alone
from eigenseis.qc.report import charts
from eigenseis.qc.report.page import as_text, document
from eigenseis.qc.stacks import brute
from eigenseis.qc.stacks.bands import Scores, scores_of
from eigenseis.qc.stacks.delivery import velocity_function
from eigenseis.qc.stacks.line import Line, agc_gain
from eigenseis.qc.stacks.phase import Phases
from eigenseis.qc.stacks.signal import SignalVelocity
from eigenseis.qc.stacks.stacker import given_velocities, origin_of
from eigenseis.survey.line.pairing import with_polarity_of

#: The page shows up to this many shots, from all along the line.
_MOST_SHOWN = 4
#: In dB. Noise alone scores up to about this.
_NO_SIGNAL = -10
#: The velocities are printed at this many times.
_LISTED = 7
#: A version is said to have cut bands from this share of the signal on.
_NOTABLE = 0.1


class _Exhibit(NamedTuple):
    title: str
    across: str
    plain: Thumbnails
    gained: Thumbnails


class Comparison:
    """The first version is the raw line."""

    def __init__(self, names: Sequence[str], wants_page: bool) -> None:
        self._names, self._wants_page, self._signal = names, wants_page, SignalVelocity()
        self._phases = Phases(len(names) - 1)
        self._line: Line | None = None
        self._shots: list[_Exhibit] = []
        self._count, self._stride = 0, 1
        self._stacks: list[_Exhibit] = []
        #: What was stacked and how, and any reason why there are no scores.
        self.notes: list[str] = []
        self._scores: Scores | None = None
        self._is_raw_judged = False

    def _exhibit(self, title: str, across: str, versions: Sequence[Array], time: Axis) -> _Exhibit:
        named = dict(zip(self._names, versions, strict=True))
        return _Exhibit(
            title, across, *(thumbnails_alone(named, time, agc) for agc in (False, True))
        )

    def add(self, title: str, raw: Block, others: Sequence[Array]) -> None:
        time = Axis(raw.samples.shape[1], float(np.median(raw.table.start)), raw.dt)
        in_phase = self._phases.undone(others, raw.samples)
        versions = [raw.samples, *(with_polarity_of(each, raw.samples) for each in in_phase)]
        if self._wants_page and not self._count % self._stride:
            self._shots.append(self._exhibit(title, "Trace", versions, time))
            if len(self._shots) > _MOST_SHOWN:
                self._shots, self._stride = self._shots[::2], 2 * self._stride
        self._count += 1
        if raw.table.places is None or (midpoints := raw.table.midpoints) is None:
            return
        offsets = np.abs(raw.table.places)
        live = midpoints[raw.samples.any(axis=1)]
        if not self._line and len(live) > 1 and np.median(np.abs(np.diff(live))):
            self._line, self._time = Line(live, time.n, shares_gain=False), time
        if self._line:
            self._line.add(versions, midpoints, offsets, raw.table.start)
            self._signal.add(raw)

    def finish(self, tnmo: tuple[float, ...] | None, vnmo: tuple[float, ...] | None) -> None:
        require(
            self._count, "the files have no shot in common: they are paired by `fldr` and `tracf`"
        )
        self.notes += [
            f"{name} has another phase or delay, and is shown and judged in that of the raw line"
            for name, is_turned in zip(self._names[1:], self._phases.are_turned, strict=True)
            if is_turned
        ]
        if not (self._line and (found := self._line.held())):
            self.notes.append(
                f"no stack can be made, because {self._names[0]} has no offsets and midpoints: "
                "give geometry="
            )
            return
        held, times = found[0], self._time.values()
        brute.mute_first_breaks(held, times)
        analysis, given, signal = (
            brute.VelocityAnalysis(held, times),
            given_velocities(tnmo, vnmo, times),
            self._signal.value(),
        )
        velocities, is_founded = analysis.of_reflections(signal) if given is None else (given, True)
        function = " ".join(map("=".join, velocity_function(times, velocities, _LISTED).items()))
        self.notes.append(
            f"{counted(self._count, 'shot')}; {origin_of(velocities, is_founded, given)}: about "
            f"{function}"
        )
        if self._wants_page:
            stacks = brute.half_stacks(held, times, velocities, lambda e: e * agc_gain(e)).sum(
                axis=2
            )
            stacks /= np.sqrt(np.bincount(held.bins))[:, None]
            self._stacks.append(
                self._exhibit("Stacks, after AGC of each trace", "CMP", list(stacks), self._time)
            )
        fold = brute.fold_of(held)
        if fold < brute.LEAST_FOLD or not brute.has_both_halves(held).any():
            self.notes.append(f"there are no scores: a fold of {fold} is too low to judge by")
            return
        self._scores = scores_of(held, times, velocities)
        self._is_raw_judged = self._scores.snr[0] > _NO_SIGNAL and (
            given is not None or brute.shows_signal(*analysis.ridge(0, SLOWEST_NMO * signal)[1:])
        )
        if not self._is_raw_judged:
            self.notes.append(
                f"{self._names[0]} shows no reflections, so the shares removed are not known"
            )
        shares = zip(self._names, self._scores.share_cut, strict=True)
        self.notes += [
            f"{name} has cut bands that hold {100 * share:.0f} % of the signal, and is not judged "
            "on those"
            for name, share in shares
            if share >= _NOTABLE and self._is_raw_judged
        ]

    def table(self) -> list[tuple[str, str, str]]:
        """Return a heading and a row for each file, or nothing if there are no scores."""
        if not self._scores:
            return []
        rows = zip(self._names, self._scores.snr, self._scores.share_removed, strict=True)
        return [
            ("file", "stack SNR", "share removed"),
            *(
                (
                    name,
                    f"{snr:.1f} dB" if snr > _NO_SIGNAL else "no signal",
                    f"{100 * share:.0f} %" if self._is_raw_judged else "unknown",
                )
                for name, snr, share in rows
            ),
        ]

    def page(self) -> bytes:
        rows = (
            "".join(f"<{tag}>{as_text(cell)}</{tag}>" for cell in row)
            for row, tag in zip(self.table(), ["th"] + ["td"] * len(self._names), strict=False)
        )
        body = [
            "<h1>Comparison of flows</h1><table>",
            *(f"<tr>{row}</tr>" for row in rows),
            "</table>",
        ]
        body += [f'<p class="quiet">{as_text(note)}.</p>' for note in self.notes]
        labels = [os.path.basename(os.path.normpath(name)) for name in self._names]
        labels = labels if len(set(labels)) == len(labels) else list(self._names)
        for exhibit in (*self._stacks, *self._shots):
            body.append(f"<h2>{as_text(exhibit.title)}</h2>")
            for pictures, suffix in ((exhibit.plain, ""), (exhibit.gained, ", under AGC")):
                figures = (
                    f"<figure><figcaption>{as_text(label + suffix)}</figcaption>"
                    f"{charts.seismic(pictures, name, exhibit.across)}</figure>"
                    for name, label in zip(self._names, labels, strict=True)
                )
                body.append(f'<div class="versions">{"".join(figures)}</div>')
        return document("Comparison of flows", body)
