"""The work on one block, the same on a thread and on a cluster."""

import math
from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare import Block, Plan, Program, Round
from eigenseis.declare.plan import Measures, Result
from eigenseis.dsp.mutes import restore_mutes
from eigenseis.errors import require
from eigenseis.formats.traces import check_finite
from eigenseis.run.arranging import Compute, aligned, in_parts, in_place_order, trimmed
from eigenseis.run.screening import screened


def evaluate(program: Program, plan: Plan, given: Block, wanted: Collection[str] = ()) -> Result:
    """Return the result for the block's core, with its "noise" and "measures" if `wanted`."""
    block, exponent, wild = _prepared(plan, given)
    compute = _arranged(plan, program.compute)
    result = in_parts(compute, block, block.components()) if plan.looks_across else compute(block)
    out = block.kept(result.out)
    if plan.keeps_shape:
        like = block.samples if result.muted_like is None else result.muted_like
        restore_mutes(out, block.kept(like[block.core]))
    measures = _measured(plan, block, out) if "measures" in wanted else None
    if exponent and plan.degree:
        with np.errstate(over="ignore"):
            out = _times_power_of_2(out, exponent * plan.degree)
        require(np.isfinite(out).all(), "the result is too large for single precision")
    sides = {name: np.ascontiguousarray(block.kept(each)) for name, each in result.sides.items()}
    if "noise" in wanted:
        sides["noise"] = block.kept(given.samples[block.core]).astype("f", copy=False) - out
    result = result._replace(out=np.ascontiguousarray(out), sides=sides, measures=measures)
    return result._replace(warnings=(*wild, *result.warnings), muted_like=None)


def evidence(program: Program, plan: Plan, step: Round, given: Block) -> list[Any]:
    """Return the evidence of each component, from the block as `compute` will get it."""
    block = _prepared(plan, given)[0]
    measure = _arranged(plan, lambda e: Result(e.samples, evidence=step.measure(program, e)))
    return [measure(part).evidence for _, part in block.components()]


def _arranged(plan: Plan, compute: Compute) -> Compute:
    is_across = plan.looks_across and (plan.needs_alignment or plan.is_default)
    compute = partial(aligned, compute) if plan.looks_across and plan.needs_alignment else compute
    compute = partial(trimmed, compute) if plan.is_default else compute
    return partial(in_place_order, compute, plan.is_default) if is_across else compute


def _prepared(plan: Plan, given: Block) -> tuple[Block, int, tuple[str, ...]]:
    """Return the block as a method gets it, its scale's exponent, and a warning of bad samples."""
    peaks = _peaks(given)
    block, wild = screened(given, peaks) if plan.screens and not plan.takes_complex else (given, ())
    samples, exponent = _normalised(block.samples, _peaks(block) if wild else peaks)
    return block._replace(samples=samples, scale=2.0**exponent), exponent, wild


def _measured(plan: Plan, block: Block, out: Array) -> Measures | None:
    from eigenseis.qc.measures import measure

    if block.raw is not None:
        raw = _times_power_of_2(block.raw, -round(math.log2(block.scale)))
        block = block._replace(samples=raw)
    part, after = block.first_component(out)
    before = part.kept(part.samples[part.core])
    after = after if plan.gives_traces else before
    return measure(before, after, block.scale, plan.removes_noise)


def _peaks(block: Block) -> Array:
    """Return the size of each trace's largest sample, which must be finite."""
    parts = np.abs(block.samples) if block.samples.dtype.kind == "c" else block.samples
    peaks = np.maximum(parts.max(axis=-1).astype(float), -parts.min(axis=-1).astype(float))
    if not np.isfinite(peaks).all():
        check_finite(block.samples, block.table.number)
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
    """Return the values times an exact power of 2, so that no result depends on their scale."""
    while exponent:
        step = max(-120, min(120, exponent))
        values, exponent = values * np.float32(2.0**step), exponent - step
    return values
