"""The forward and inverse modes of sfftx, whose sections are too many to hold at once."""

import copy
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.blocks.jobs import Job, Recipe, TraceJob
from eigenseis.declare import parameters as par
from eigenseis.declare.plan import Plan
from eigenseis.errors import InputError, require
from eigenseis.formats.text import pairs
from eigenseis.formats.traces import Axis, Source, check_finite
from eigenseis.methods.ftx import sections
from eigenseis.threads import spans

#: The header key that lists the frequencies when they are not evenly spaced.
_LIST_KEY = "ftx_freqs"
_SAMPLES_IN_JOB = 1 << 21


class SectionChoice(NamedTuple):
    freqs: tuple[float, ...] | None
    fhi: float | None
    width: float | None
    is_inverse: bool


def section_frequencies(axis: Axis, history: str, duration: float) -> Array:
    """Return the frequencies of stored sections, which are those of `forward` if nothing says
    otherwise.
    """
    listed = dict(pairs(history)).get(_LIST_KEY)
    if listed:
        frequencies = np.array(par.REALS.checked(_LIST_KEY, listed))
        require(len(frequencies) == axis.n, f"{_LIST_KEY}= in the header does not match n3")
    else:
        frequencies = axis._replace(d=axis.d or 1 / duration).values()
    require(
        frequencies[0] >= 0 and (np.diff(frequencies) > 0).all(),
        "the sections' frequencies on axis 3 must rise from 0 or more",
    )
    return frequencies


def _wanted(asked: SectionChoice, length: int, dt: float) -> Array:
    frequencies = np.array(asked.freqs) if asked.freqs else np.fft.rfftfreq(length, dt)
    return frequencies[frequencies <= (asked.fhi or np.inf) * (1 + 1e-9)]


def forward_plan(asked: SectionChoice, source: Source, dt: float) -> Plan:
    length = source.axis(1).n
    par.within("freqs", max(asked.freqs or [0]), 0, 0.5 / dt, "Nyquist")
    frequencies = _wanted(asked, length, dt)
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


def forward_jobs(asked: SectionChoice, gathers: Iterator[Job]) -> Iterator[Job]:
    shape = None
    for whole in gathers:
        block = whole.block
        shape = shape or block.samples.shape
        require(block.samples.shape == shape, "mode=forward needs gathers of one size")
        count = len(_wanted(asked, shape[1], block.dt))
        for part in spans(count, _SAMPLES_IN_JOB // block.samples.size):
            job = copy.copy(whole)
            job.block, job.done = block._replace(part=part), whole.done * (part.stop == count)
            yield job


def inverse_plan(asked: SectionChoice, source: Source, time: Axis) -> Plan:
    require(source.is_complex, "mode=inverse needs the complex sections of mode=forward")
    _bins(asked, source, time)
    return Plan(shapes={"out": lambda axes: [*axes[:2], *axes[3:]]}, takes_complex=True)


def _bins(asked: SectionChoice, source: Source, time: Axis) -> Array:
    """Return the Fourier coefficient that each section holds."""
    length, axis = source.axis(1).n, source.axis(3)
    has_hertz = asked.freqs or asked.fhi or axis.d or axis.o
    require(
        not has_hertz or (time.d or 0) > 0, "a section in Hz needs the sample interval: give dt="
    )
    duration = length * (time.d or 1 if has_hertz else 1)
    given = asked.freqs or section_frequencies(axis, source.history, duration)
    places = np.array(given) * duration
    require(len(places) == axis.n, f"freqs= must list the {axis.n} sections of the input")
    bins = np.round(places).astype(int)
    for place in places[(np.abs(places - bins) > 0.05) | (bins > length // 2)][:1]:
        raise InputError(
            f"mode=inverse needs sections at multiples of {1 / duration:g} Hz up to Nyquist, and "
            f"one is at {place / duration:g} Hz"
        )
    return bins


def inverse_jobs(asked: SectionChoice, source: Source, time: Axis) -> Iterator[Job]:
    """Yield a job for each gather.

    Each section is summed over time as it is read, which leaves the gather's spectrum.
    """
    bins, length = _bins(asked, source, time), source.axis(1).n
    top = asked.fhi * length * (time.d or 0) * (1 + 1e-9) if asked.fhi else length
    for _, runs in itertools.groupby(source.runs(None), lambda run: run.cube):
        spectra = np.zeros((source.axis(2).n, length // 2 + 1), complex)
        for place, run in zip(bins, runs, strict=True):
            check_finite(run.samples, run.table.number)
            spectra[:, place] = run.samples.sum(axis=1, dtype=complex) * (place <= top)
        job = TraceJob([run._replace(samples=spectra)], slice(0, 1), Recipe(time.d or 0))
        job.block, job.done = job.block._replace(part=slice(length)), len(spectra) * len(bins)
        yield job


def compute(asked: SectionChoice, block: Block) -> Array:
    if asked.is_inverse:
        return sections.inverse(block.samples, block.part.stop)
    frequencies = _wanted(asked, block.samples.shape[1], block.dt)[block.part]
    return sections.forward(block.samples, block.dt, frequencies, asked.width)
