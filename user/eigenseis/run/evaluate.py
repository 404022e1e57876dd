"""The work on one block, the same on a thread and on a cluster."""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import restore_mutes
from eigenseis.errors import require
from eigenseis.formats.traces import check_finite
from eigenseis.run.arranging import Compute, aligned, by_component, first_component, trimmed
from eigenseis.run.blocks import Block
from eigenseis.run.program import Plan, Program
from eigenseis.run.screening import screened

if TYPE_CHECKING:
    from eigenseis.qc.measures import Measures


class Outcome(NamedTuple):
    """The arrays of a block's core, and the rest of its `Result`."""

    arrays: dict[str, Array]
    chosen: dict[str, Any]
    found: dict[str, Any]
    remark: str
    mark: Array | None
    warnings: tuple[str, ...]
    measures: "Measures | None"


@dataclass(repr=False, eq=False)
class Task:
    program: Program
    degree: int
    keeps_shape: bool
    parts_components: bool
    aligns: bool
    trims: bool
    screens: bool
    wants_noise: bool
    wants_measures: bool
    gives_traces: bool
    removes_noise: bool

    @classmethod
    def of(cls, program: Program, plan: Plan, wants_noise: bool, wants_measures: bool) -> "Task":
        is_across = plan.cutting.halo != 0 and "out" not in plan.shapes
        return cls(
            program,
            plan.degree,
            keeps_shape="out" not in plan.shapes,
            parts_components=is_across,
            aligns=is_across and plan.needs_alignment,
            trims=plan.trims_zeros,
            screens=plan.screens and not plan.takes_complex,
            wants_noise=wants_noise,
            wants_measures=wants_measures,
            gives_traces=plan.gives_traces,
            removes_noise=plan.removes_noise,
        )

    def __call__(self, given: Block) -> Outcome:
        peaks = _peaks(given)
        block, wild = screened(given, peaks) if self.screens else (given, ())
        samples, exponent = _normalised(block.samples, _peaks(block) if wild else peaks)
        scaled = block._replace(samples=samples, scale=2.0**exponent)
        compute: Compute = self.program.compute
        compute = partial(aligned, compute) if self.aligns else compute
        compute = partial(trimmed, compute) if self.trims else compute
        result = by_component(compute, scaled) if self.parts_components else compute(scaled)
        out, measures = block.kept(result.out), None
        if self.keeps_shape:
            like = samples if result.muted_like is None else result.muted_like
            restore_mutes(out, block.kept(like[block.core]))
        if self.wants_measures:
            from eigenseis.qc.measures import measure

            if "raw" in block.extras:
                scaled = scaled._replace(samples=_times_power_of_2(block.extras["raw"], -exponent))
                result = result._replace(analysis=None)
            part, after = first_component(scaled, out)
            before = part.kept(part.samples[part.core])
            after = after if self.gives_traces else before
            measures = measure(before, after, 2.0**exponent, self.removes_noise)
            if measures:
                measures = self.program.checked(part, after, measures, result.analysis)
        if exponent and self.degree:
            with np.errstate(over="ignore"):
                out = _times_power_of_2(out, exponent * self.degree)
            require(np.isfinite(out).all(), "the result is too large for single precision")
        arrays = {"out": out} | {name: block.kept(each) for name, each in result.sides.items()}
        if self.wants_noise:
            before = block.kept(given.samples[block.core])
            arrays["noise"] = before.astype(np.float32, copy=False) - out
        arrays = {name: np.ascontiguousarray(each) for name, each in arrays.items()}
        told = dict(result.chosen), dict(result.found), result.remark, result.mark
        return Outcome(arrays, *told, (*wild, *result.warnings), measures)


def _peaks(block: Block) -> Array:
    """Return the size of each trace's largest sample, which must be finite."""
    parts = np.abs(block.samples) if block.samples.dtype.kind == "c" else block.samples
    peaks = np.maximum(parts.max(axis=-1).astype(float), -parts.min(axis=-1).astype(float))
    if not np.isfinite(peaks).all():
        check_finite(block.samples, block.numbers)
    return peaks


def _normalised(samples: Array, peaks: Array) -> tuple[Array, int]:
    """Return single-precision samples whose powers stay in range, and their exponent."""
    is_complex, exponent = samples.dtype.kind == "c", math.frexp(peaks.max())[1]
    require(exponent <= 128, "the input holds numbers too large for single precision")
    exponent = exponent if abs(exponent) > 4 else 0
    if samples.dtype.kind in "biu":
        samples = samples.astype(np.float32)
    if exponent:
        samples = _times_power_of_2(samples, -exponent)
    return np.ascontiguousarray(samples, np.complex64 if is_complex else np.float32), exponent


def _times_power_of_2(values: Array, exponent: int) -> Array:
    """Return the values times an exact power of 2, so that a result does not depend on the data's
    scale.
    """
    while exponent:
        step = max(-120, min(120, exponent))
        values, exponent = values * np.float32(2.0**step), exponent - step
    return values
