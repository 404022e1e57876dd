"""`python -m eigenseis compare`."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from eigenseis.blocks.jobs import Recipe
from eigenseis.declare import parameters as par
from eigenseis.declare.filter import check_stacking, check_stations
from eigenseis.errors import require, warn
from eigenseis.formats.guard import guard
from eigenseis.formats.targets import NamedFile
from eigenseis.formats.text import counted
from eigenseis.qc.comparison import Comparison
from eigenseis.run.reading import joined, reading_of
from eigenseis.survey.line.pairing import Partner
from eigenseis.survey.reading import Reading


class Compare(par.Declared):
    """Outputs of one raw line, from any software, side by side.

        python -m eigenseis compare raw.sgy ours.sgy theirs.sgy qc=compare.html

    It prints each file's stack SNR in dB, and the share of the raw stack that it has removed. A
    band-pass or an AGC counts neither as a gain nor as harm. The raw line comes first, and gives
    the geometry. The others must be shots with no NMO. They are paired by shot and channel.
    """

    qc: Any = par.output_name("a page (.html) with the stacks and some shots, also under AGC")
    shots: str | None = par.ranges("compare only these shots")
    channels: str | None = par.ranges("compare only these channels")
    geometry: Any = par.input_table("the raw line's log, or the X file of SPS")
    receivers: Any = par.input_table("with geometry=: the receivers' stations")
    sources: Any = par.input_table("with geometry=: the sources' stations")
    tnmo: tuple[float, ...] | None = par.reals("the times of vnmo=, in s")
    vnmo: tuple[float, ...] | None = par.reals("the NMO velocities (default: from the data)")
    band: tuple[float, ...] | None = par.reals("the band in which to show the stacks, in Hz")

    def run(self, names: Sequence[str]) -> list[str]:
        """Write the page, and return the lines to print."""
        require(not self.qc or self.qc.lower().endswith(".html"), f"qc={self.qc} must end in .html")
        check_stations(self.geometry, self.receivers, self.sources)
        check_stacking(self.tnmo, self.vnmo, self.band)
        require(len(names) > 1, "give the raw line, and then one output of it or more")
        require(len(set(names)) == len(names), "a file is named twice")
        if self.qc:
            guard().will_write("qc=", self.qc)
        comparison, target = Comparison(names, bool(self.qc)), self.qc and NamedFile(self.qc)
        self._read(names, comparison)
        comparison.finish(self.tnmo, self.vnmo)
        require(target or comparison.table(), comparison.notes[-1])
        if target:
            target.write(comparison.page(self.band))
            target.commit()
        width = max(map(len, names))
        rows = [f"{name:{width}}  {snr:>9}  {share:>13}" for name, snr, share in comparison.table()]
        return [*rows, *comparison.notes]

    def _read(self, names: Sequence[str], comparison: Comparison) -> None:
        raw = joined(names[0], reading := reading_of(self), "the raw line")
        require(raw.time.d, f"{names[0]} has no sample interval")
        partners = [Partner(joined(each, Reading(), "the file"), each, raw) for each in names[1:]]
        recipe, lacking = Recipe(raw.time.d or 0), Counter[str]()
        for run in raw.runs(None):
            versions, are_there = zip(*(each.beside(run) for each in partners), strict=True)
            if not run.table.is_selected.any():
                continue
            block = recipe.block(run).components()[0][1]
            rows = block.table.number - run.start
            for name, is_there in zip(names[1:], are_there, strict=True):
                lacking[name] += int(np.count_nonzero(~is_there[rows]))
            # All are stacked from the same traces.
            block = block.of_rows(np.flatnonzero(np.all(are_there, axis=0)[rows]))
            if len(block.samples):
                others = [each[block.table.number - run.start] for each in versions]
                comparison.add(f"Shot {run.shot}", block, others)
        if reading.selection:
            reading.selection.check_used()
        for name, count in (+lacking).items():
            lost = counted(count, "trace")
            warn(f"{name} lacks {lost} of the raw line, which no file is judged on")
