"""`raw=`: the original input of a pipe, read beside the last program's own."""

from collections.abc import Callable
from typing import Any

import numpy as np

from eigenseis.errors import require
from eigenseis.formats.traces import SEISMIC, Source, Traces
from eigenseis.survey.line.folder import folder_inputs
from eigenseis.survey.line.joined import JoinedSource
from eigenseis.survey.opening import Hints

#: Below this correlation with its filtered self, a trace was reversed on the way.
_REVERSED = -0.1
_AT_ONCE = 256


def beside_raw(files: Any, source: Source) -> tuple[Callable[[Traces], Traces], list[str]]:
    """Return a function that adds their raw samples to runs in their order, and the files read."""
    raw = JoinedSource(folder_inputs(files, "raw").paths, Hints())
    length, count = raw.axis(1).n, raw.trace_count()
    unlike = f"raw= has {count} traces of {length} samples, and the input has another number"
    require(length == source.axis(1).n and source.trace_count() in (None, count), unlike)
    pieces, held = raw.runs(_AT_ONCE), np.empty((0, length), "f")

    def amended(run: Traces) -> Traces:
        nonlocal held
        while len(held) < len(run.samples):
            piece = next(pieces, None)
            require(piece, unlike)
            assert piece
            held = np.concatenate([held, piece.samples.astype("f")])
        own, held = np.split(held, [len(run.samples)])
        before, after = (e - e.mean(axis=1, keepdims=True, dtype=float) for e in (own, run.samples))
        sizes = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
        factors = np.where((before * after).sum(axis=1) < _REVERSED * sizes, -1, 1)
        is_used = np.ones(len(own), bool) if run.kinds is None else run.kinds == SEISMIC
        return run._replace(raw=own * (factors * is_used).astype("f")[:, None])

    return amended, list(raw.files)
