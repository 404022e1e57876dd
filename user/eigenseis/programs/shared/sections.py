"""The forward and inverse modes of sfftx, whose sections are too many to hold at once."""

import copy
import itertools
from collections.abc import Iterator

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.jobs import Job, Recipe
from eigenseis.declare import Block, Plan
from eigenseis.declare import parameters as par
from eigenseis.errors import InputError, require
from eigenseis.formats.text import pairs
from eigenseis.formats.traces import Axis, Source, check_finite
from eigenseis.methods.ftx import sections
from eigenseis.programs.shared.ground_roll import GroundRollFilter
from eigenseis.threads import spans

#: The header key that lists the frequencies when they are not evenly spaced.
_LIST_KEY = "ftx_freqs"
_SAMPLES_IN_JOB = 1 << 21


def section_frequencies(axis: Axis, history: str, duration: float) -> Array:
    """Return the frequencies of stored sections; by default, those that `forward` writes."""
    listed = dict(pairs(history)).get(_LIST_KEY)
    if listed:
        frequencies = np.array(par.reals.checked(_LIST_KEY, listed))
        require(len(frequencies) == axis.n, f"{_LIST_KEY}= in the header does not match n3")
    else:
        frequencies = axis._replace(d=axis.d or 1 / duration).values()
    do_rise = frequencies[0] >= 0 and (np.diff(frequencies) > 0).all()
    require(do_rise, "the sections' frequencies on axis 3 must rise from 0 or more")
    return frequencies


class Sections(GroundRollFilter):
    width: float | str | None = par.real_or_word(
        "gini",
        "a section's window in periods: 1 is the S-transform, and gini picks the sparsest for "
        "each frequency (default: gini); with no mute a factor on the usual window",
        0.1,
        20,
    )
    mode: str = par.choice(("filter", "forward", "inverse"), "what to do")
    fhi: float | None = par.positive("drop the sections above this frequency, in Hz")
    freqs: tuple[float, ...] | None = par.reals("the sections that mode=forward writes, in Hz")

    def fixed_width(self) -> float | None:
        return self.width if isinstance(self.width, float) else None

    def jobs(self, source: Source, plan: Plan) -> Iterator[Job]:
        if self.mode == "inverse":
            return self._inverse_jobs(source)
        whole = super().jobs(source, plan)
        return self._forward_jobs(whole) if self.mode == "forward" else whole

    def transformed(self, block: Block) -> Array:
        if self.mode == "inverse":
            return sections.inverse(block.samples, block.part.stop)
        frequencies = self._wanted(block.samples.shape[1], block.dt)[block.part]
        return sections.forward(block.samples, block.dt, frequencies, self.fixed_width())

    def _wanted(self, length: int, dt: float) -> Array:
        frequencies = np.array(self.freqs) if self.freqs else np.fft.rfftfreq(length, dt)
        return frequencies[frequencies <= (self.fhi or np.inf) * (1 + 1e-9)]

    def forward_plan(self, length: int, dt: float) -> Plan:
        par.within("freqs", max(self.freqs or [0]), 0, 0.5 / dt, "Nyquist")
        frequencies = self._wanted(length, dt)
        require(len(frequencies), "fhi= drops every section of freqs=")
        steps = np.diff(frequencies) if len(frequencies) > 1 else np.array([1 / (length * dt)])
        is_even = steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-6, atol=0)
        axis = Axis(len(frequencies), float(frequencies[0]), float(steps[0]), "Frequency", "Hz")
        axis = axis if is_even else Axis(axis.n, 1, 1, "Section", "")
        return Plan(
            shapes={"out": lambda axes: [*[*axes, Axis(1)][:2], axis, *axes[2:]]},
            keys={_LIST_KEY: "" if is_even else tuple(frequencies.tolist())},
            gives_complex=True,
        )

    def _forward_jobs(self, gathers: Iterator[Job]) -> Iterator[Job]:
        shape = None
        for whole in gathers:
            block = whole.block
            shape = shape or block.samples.shape
            require(block.samples.shape == shape, "mode=forward needs gathers of one size")
            count = len(self._wanted(shape[1], block.dt))
            for part in spans(count, _SAMPLES_IN_JOB // block.samples.size):
                job = copy.copy(whole)
                job.block, job.done = block._replace(part=part), whole.done * (part.stop == count)
                yield job

    def inverse_plan(self, source: Source) -> Plan:
        require(source.is_complex, "mode=inverse needs the complex sections of mode=forward")
        self._bins(source)
        return Plan(shapes={"out": lambda axes: [*axes[:2], *axes[3:]]}, takes_complex=True)

    def _bins(self, source: Source) -> Array:
        """Return the Fourier coefficient that each section holds."""
        length, axis = source.axis(1).n, source.axis(3)
        has_hertz = self.freqs or self.fhi or axis.d or axis.o
        duration = length * (source.interval("a section in Hz") if has_hertz else 1)
        given = self.freqs or section_frequencies(axis, source.history, duration)
        places = np.array(given) * duration
        require(len(places) == axis.n, f"freqs= must list the {axis.n} sections of the input")
        bins = np.round(places).astype(int)
        for place in places[(np.abs(places - bins) > 0.05) | (bins > length // 2)][:1]:
            raise InputError(
                f"mode=inverse needs sections at multiples of {1 / duration:g} Hz up to Nyquist, "
                f"and one is at {place / duration:g} Hz"
            )
        return bins

    def _inverse_jobs(self, source: Source) -> Iterator[Job]:
        """Each section is summed over time as it is read, which leaves its gather's spectrum."""
        bins, length, dt = self._bins(source), source.axis(1).n, source.time.d or 0
        top = self.fhi * length * dt * (1 + 1e-9) if self.fhi else length
        for _, runs in itertools.groupby(source.runs(None), lambda run: run.cube):
            spectra = np.zeros((source.axis(2).n, length // 2 + 1), complex)
            for place, run in zip(bins, runs, strict=True):
                check_finite(run.samples, run.table.number)
                spectra[:, place] = run.samples.sum(axis=1, dtype=complex) * (place <= top)
            job = Job([run._replace(samples=spectra)], slice(0, 1), Recipe(dt))
            job.block, job.done = job.block._replace(part=slice(length)), len(spectra) * len(bins)
            yield job
