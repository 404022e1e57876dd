"""Samples with their axes, and Python functions on them as programs in a flow."""

import inspect
import re
import sys
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.guard import guarding
from eigenseis.formats.rsf.datapath import binary_name
from eigenseis.formats.rsf.sink import RsfSink
from eigenseis.formats.rsf.source import RsfSource
from eigenseis.formats.stream import Stream, path_of
from eigenseis.formats.targets import StandardOutput
from eigenseis.formats.traces import Axis


class Grid(NamedTuple):
    samples: Array
    axes: list[Axis]  # time first
    keys: Mapping[str, Any] = {}

    @property
    def dt(self) -> float:
        return self.axes[0].d or 1.0

    @property
    def band(self) -> str:
        """The band that its filter was given, in words."""
        return f"{float(self.keys.get('flo', 0)):g} to {float(self.keys['fhi']):g} Hz"

    @property
    def sampling(self) -> str:
        across = self.axes[1]
        apart = f", {across.d:g} {across.unit} apart," if across.unit else ""
        return f"{across.n} traces{apart} at {1000 * self.dt:g} ms"

    def holding(self, samples: Array, **keys: object) -> "Grid":
        return Grid(samples, self.axes, keys)

    def minus(self, other: "Grid") -> "Grid":
        return self.holding(self.samples - other.samples)

    def at(self, number: int, value: float) -> "Grid":
        """The slice nearest to this value of axis `number`, from 1."""
        place = int(np.abs(self.axes[number - 1].values() - value).argmin())
        return Grid(self.samples.take(place, -number), self.axes[: number - 1] + self.axes[number:])

    def between(self, number: int, low: float, high: float) -> "Grid":
        axes, values = list(self.axes), self.axes[number - 1].values()
        places = np.flatnonzero((values >= low) & (values <= high))
        axes[number - 1] = axes[number - 1]._replace(n=len(places), o=float(values[places[0]]))
        return Grid(self.samples.take(places, -number), axes, self.keys)


def seconds(count: int, dt: float) -> Axis:
    return Axis(count, 0, dt, "Time", "s")


def metres(label: str, values: Array) -> Axis:
    return Axis(len(values), float(values[0]), float(values[1] - values[0]), label, "m")


def load(path: str | None = None) -> Grid:
    """From stdin if there is no path."""
    source = RsfSource(Stream.open(path) if path else Stream(sys.stdin.buffer, "stdin", path_of(0)))
    return Grid(np.array(source.mapped()), source.axes, _given(source.history) | source.header.keys)


def _given(history: str) -> dict[str, str]:
    """The parameters of the programs that made a file, so that a caption need not repeat them."""
    lines = re.findall(r"given: (.*)", history)
    return dict(re.findall(r"(\w+):(\S+)", " ".join(lines)))


def serve(*recipes: Callable[..., Grid]) -> None:
    """`script.py name key=value ...` calls that recipe, and writes its grid as RSF.

    A first parameter that is a grid comes from stdin, and any other from the file that it names.
    """
    recipe = {each.__name__: each for each in recipes}[sys.argv[1]]
    given = dict(word.split("=", 1) for word in sys.argv[2:])
    values = {}
    for place, (name, parameter) in enumerate(inspect.signature(recipe).parameters.items()):
        if parameter.annotation is Grid:
            values[name] = load(given.pop(name) if place else None)
        elif name in given:
            values[name] = parameter.annotation(given.pop(name))
    if given:
        sys.exit(f"{recipe.__name__} takes no {'=, '.join(given)}=")
    grid = recipe(**values)
    with guarding():
        target = StandardOutput()
        binary = target.path and binary_name(target.path, None)
        sink = RsfSink(target, binary, lambda: grid.axes, program=recipe.__name__, keys=grid.keys)
        sink.write_whole(grid.samples.astype(np.float32))
