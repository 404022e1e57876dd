"""What a method gets: a gather, or a part of a stack or of a cube."""

from typing import Any, NamedTuple

from eigenseis.arrays import Array


class Block(NamedTuple):
    """A gather, or part of a stack or cube with its halo."""

    samples: Array  # (trace, time) or (line, trace, time), divided by `scale`
    core: slice  # the part of the first axis whose result is wanted
    dt: float  # 0 if unknown
    t0: Array  # of each trace
    extras: dict[str, Array]  # offsets, masks: shaped like the traces
    #: Each trace's place in the file; -1 where a ragged cube has none.
    numbers: Array
    #: Of a cube, the part of the second axis whose result is kept.
    columns: slice = slice(None)
    #: For a job that computes only a part of its gather's result.
    part: slice = slice(None)
    scale: float = 1.0
    #: Of the offsets, if it is known.
    unit: str = ""
    #: What the program made of this gather's evidence and its neighbours'. Until the components
    #: are parted, there is one for each.
    pooled: Any = None

    def kept(self, of_core: Array) -> Array:
        return of_core[:, self.columns] if self.samples.ndim == 3 else of_core
