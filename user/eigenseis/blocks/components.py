"""The components of a multi-component gather, which are filtered apart."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block


def component_rows(block: Block) -> list[Array]:
    """Return the rows of each component, with the vertical one first if it is there."""
    codes = block.extras.get("component")
    if codes is None or codes.ndim > 1 or len(found := np.unique(codes[codes > 0])) < 2:
        return [np.arange(len(block.samples))]
    # A killed trace has lost its component. It takes that of the trace one station before.
    codes = np.where(codes > 0, codes, np.roll(codes, len(found)))
    codes[codes == 0] = found[0]
    return [np.flatnonzero(codes == code) for code in sorted(found, key=lambda code: code != 12)]


def part_of(block: Block, rows: Array) -> Block:
    if len(rows) == len(block.samples):
        return block
    core = slice(*np.searchsorted(rows, block.core.indices(len(block.samples))[:2]).tolist())
    extras = {name: each[rows] for name, each in block.extras.items()}
    own = {name: getattr(block, name)[rows] for name in ("samples", "t0", "numbers")}
    return block._replace(core=core, extras=extras, **own)


def components_of(block: Block) -> list[Block]:
    groups = component_rows(block)
    pooled = block.pooled or [None] * len(groups)
    return [
        part_of(block, rows)._replace(pooled=own) for rows, own in zip(groups, pooled, strict=True)
    ]


def first_component(block: Block, out: Array) -> tuple[Block, Array]:
    """Return the first component of a block and of its core's result, to measure and to show."""
    rows = component_rows(block)[0]
    part = part_of(block, rows)
    return part, out if part is block else out[rows[part.core] - (block.core.start or 0)]
