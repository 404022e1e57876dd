"""Several versions of one line side by side: some of their shots, their stacks and their scores."""

import os
from collections.abc import Sequence
from itertools import compress

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.errors import require
from eigenseis.formats.traces import Axis
from eigenseis.qc.pictures.display import clip_of
from eigenseis.qc.pictures.thumbnails import Thumbnails, thumbnails_alone, thumbnails_at
from eigenseis.qc.sampling import EvenSample
from eigenseis.qc.stacks.matching import removed_part
from eigenseis.qc.stacks.stacker import Stacked, Stacker

#: The page shows up to this many shots, from all along the line.
_MOST_SHOWN = 4
#: A version is said to have cut bands from this share of the signal on.
_NOTABLE = 0.1


class Comparison:
    """The first version is the raw line."""

    def __init__(self, names: Sequence[str], wants_page: bool) -> None:
        self._names, self._wants_page, self._stacker = names, wants_page, Stacker(len(names) - 1)
        labels = [os.path.basename(os.path.normpath(name)) for name in names]
        self._labels = labels if len(set(labels)) == len(labels) else list(names)
        self._removed = [f"Removed by {label}" for label in self._labels[1:]]
        self._shots = EvenSample[tuple[str, list[Thumbnails]]]()
        #: What was stacked and how, and any reason why there are no scores.
        self.notes: list[str] = []
        self._stacked: Stacked | None = None

    def add(self, title: str, raw: Block, others: Sequence[Array]) -> None:
        flows = self._stacker.add(raw, others) or others
        if self._shots.takes_next() and self._wants_page:
            time = Axis(raw.samples.shape[1], float(np.median(raw.table.start)), raw.dt)
            plain = dict(zip(self._labels, [raw.samples, *flows], strict=True))
            gained = {f"{label}, under AGC": each for label, each in plain.items()}
            removed = [removed_part(raw.samples, each) / clip_of(raw.samples, 90) for each in flows]
            rows = [thumbnails_alone(plain, time, False), thumbnails_alone(gained, time, True)]
            rows.append(thumbnails_at(dict(zip(self._removed, removed, strict=True)), time))
            self._shots.add((title, rows), _MOST_SHOWN)

    def finish(self, tnmo: Sequence[float] | None, vnmo: Sequence[float] | None) -> None:
        fault = "the files have no shot in common: they are paired by `fldr` and `tracf`"
        require(self._shots.seen, fault)
        self.notes += [
            f"{name} has another phase or delay, and is shown and judged in that of the raw line"
            for name in compress(self._names[1:], self._stacker.matching.are_turned)
        ]
        self._stacked = found = self._stacker.finish(tnmo, vnmo)
        if not found:
            self.notes.append(f"no stack can be made, because {self._stacker.missing}")
            return
        function = " ".join(map("=".join, found.function().items()))
        self.notes.append(f"{found.note}: about {function}")
        if not found.verdicts[0].is_judged():
            self.notes.append(found.verdicts[0].sentence().partition(";")[0])
        self.notes += [
            f"{name} has cut bands that hold {100 * each.share_cut:.0f} % of the signal"
            for name, each in zip(self._names[1:], found.verdicts, strict=True)
            if each.share_cut >= _NOTABLE and each.is_judged()
        ]

    def table(self) -> list[tuple[str, str, str]]:
        """Return a heading and a row for each file, or nothing if there are no scores."""
        if not self._stacked or self._stacked.band is None:
            return []
        first = self._stacked.verdicts[0]
        raw = first._replace(snr_after=first.snr_before, share_removed=0 * first.share_removed)
        rows = zip(self._names, [raw, *self._stacked.verdicts], strict=True)
        return [("file", "stack SNR", "share removed"), *((n, *e.figures()[1:]) for n, e in rows)]

    def page(self, band: Sequence[float] | None) -> bytes:
        from eigenseis.qc.report import charts, page

        def row(pictures: Thumbnails, names: Sequence[str], across: str) -> str:
            # The removed parts stand under their flows.
            blank = {"": ""} if len(names) < len(self._names) else {}
            panels = {name: charts.seismic(pictures, name, across) for name in names}
            return page.figures(blank | panels, "versions")

        body = ["<h1>Comparison of flows</h1>", page.table(self.table())]
        body += map(page.quiet, self.notes)
        if self._stacked:
            stacks, note = page.stack_pictures(self._stacked, [*self._labels, *self._removed], band)
            body += [page.quiet(page.SNR_MEANS), "<h2>Brute stacks</h2>", page.quiet(note)]
            body += [row(stacks, names, "CMP") for names in (self._labels, self._removed)]
        for title, rows in self._shots.items:
            body.append(f"<h2>{page.as_text(title)}</h2>")
            body += [row(each, list(each.panels), "Trace") for each in rows]
        return page.document("Comparison of flows", body)
