"""Draw the before-and-after picture of each program's page."""

from pathlib import Path
from typing import Any

import eigenseis
import stacks
from eigenseis.arrays import Array
from eigenseis.formats.traces import Axis
from eigenseis.qc import panels
from eigenseis.qc.display import View, gained_panels

SHOT, STACK = (eigenseis.example(kind)[0] for kind in ("shot", "stack"))
OFFSETS = {"dx": 15, "x0": 30}
#: By program: the input, the parameters, and those that the title shows.
RUNS: dict[str, tuple[Array, dict[str, Any], str]] = {
    "ftx": (SHOT, OFFSETS, ""),
    "svdfd": (SHOT, OFFSETS | {"steer": True}, "steer=y"),
    "slssa": (STACK, {}, ""),
    "ssatx": (STACK, {"flo": 5, "fhi": 55}, "flo=5 fhi=55"),
    "eigfilt": (STACK, {}, ""),
    "eigmag": (STACK, {}, ""),
    "lpdecon": (stacks.band_limited(1, "mixed", 0.05)[1][:, :250], {}, ""),
}


def draw(name: str) -> None:
    data, parameters, words = RUNS[name]
    time, across = Axis(data.shape[1], 0, 0.004, "Time", "s"), Axis(len(data), 1, 1, "Trace")
    out = getattr(eigenseis, name)(data, dt=0.004, **parameters)
    parts = gained_panels(View(data, out, time, name != "eigmag"))[0]
    titles = ["Input", f"sf{name} {words}", "Removed"][: 2 if name in ("eigmag", "lpdecon") else 3]
    with panels.sheet(8.4, 3.8) as figure:
        row = figure.subplots(1, len(titles), sharey=True)
        for panel, title, (part, values) in zip(row, titles, parts.items(), strict=False):
            lowest = 0 if (name, part) == ("eigmag", "Output") else -1
            panels.image(panel, values, time, across, (lowest, 1), "gray_r")
            panel.set_title(title)
            panel.label_outer()
        figure.savefig(Path(__file__).parent / f"pictures/sf{name}.png", dpi=90)


if __name__ == "__main__":
    for each in RUNS:
        draw(each)
