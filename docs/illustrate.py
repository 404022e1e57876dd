"""Draw the manual's pictures. One whose field data or browser is absent is kept as it is."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import earth
import eigenseis
import field
import rivals
import stacks
import tuning
from eigenseis.arrays import Array
from eigenseis.formats.traces import Axis
from eigenseis.qc.pictures import panels
from eigenseis.qc.pictures.display import View, clip_of, gained_panels
from layout import SEEDS

PICTURES = Path(__file__).parent / "pictures"
SHOT, STACK = (eigenseis.example(kind)[0] for kind in ("shot", "stack"))
OFFSETS = {"dx": 15, "x0": 30}
#: By program: the input, the parameters, and those that the title shows.
RUNS: dict[str, tuple[Array, dict[str, Any], str]] = {
    "ftx": (SHOT, OFFSETS, ""),
    "svdfd": (SHOT, OFFSETS | {"steer": True}, "steer=y"),
    "slssa": (STACK, {}, ""),
    "ssatx": (STACK, {"flo": 5, "fhi": 55}, "flo=5 fhi=55"),
    "eigfilt": (STACK, {}, ""),
    "lpdecon": (stacks.band_limited(1, "mixed", 0.05)[1][:, :250], {}, ""),
}


def save(name: str, parts: dict[str, Array], axes: list[Axis], unsigned: int = 0) -> None:
    """Panels side by side, clipped at 1. The last `unsigned` of them start from 0."""
    with panels.sheet(2.8 * max(len(parts), 3), 3.8) as figure:
        row = figure.subplots(1, len(parts), sharey=True)
        for place, (panel, (title, values)) in enumerate(zip(row, parts.items(), strict=True)):
            lowest = -1 if place < len(parts) - unsigned else 0
            shown = panels.image(panel, values, axes[0], axes[1], (lowest, 1), "gray_r")
            panel.set_title(title)
            panel.label_outer()
        if unsigned:
            figure.colorbar(shown, label="Attribute, over its clip", aspect=30)
        figure.savefig(PICTURES / f"{name}.png", dpi=90)


def axes_of(data: Array, dt: float, across: str = "Trace") -> list[Axis]:
    return [Axis(data.shape[1], 0, dt, "Time", "s"), Axis(len(data), 1, 1, across)]


def before_and_after(name: str, data: Array, out: Array, dt: float, title: str) -> None:
    axes = axes_of(data, dt)
    parts = gained_panels(View(data, out, axes[0], True))[0]
    titles = ["Input", title, "Removed"][: 2 if name == "sflpdecon" else 3]
    save(name, dict(zip(titles, parts.values(), strict=False)), axes)


def programs() -> None:
    for name, (data, parameters, words) in RUNS.items():
        out = getattr(eigenseis, name)(data, dt=0.004, **parameters)
        before_and_after(f"sf{name}", data, out, 0.004, f"sf{name} {words}")
    eigenseis.eigmag(STACK, dt=0.004, qc=PICTURES / "sfeigmag.png")


def ground_roll() -> None:
    """Of the three seeds in the table, the one with the middle score."""
    made = [earth.rolling(earth.SURVEYS["5 m, in the band"], seed) for seed in SEEDS]
    pairs = [(each, eigenseis.ftx(each.noisy, dt=each.dt, offset=each.offsets)) for each in made]
    shot, out = sorted(pairs, key=lambda pair: earth.gained_snr(pair[0].clean, pair[1]))[1]
    tuned = {name: best.samples for name, best in tuning.on_field_like(shot).items()}
    gain = earth.gain_of(shot.clean)
    parts = {
        f"{name}, {earth.gained_snr(shot.clean, data):.1f} dB": data * gain / 3
        for name, data in {"Input": shot.noisy, **tuned, "sfftx": out}.items()
    }
    save("ground-roll", parts, axes_of(out, shot.dt))


def field_shots() -> None:
    for name, seconds in (("oz08", 3), ("hammer-end", 0.4)):
        path = field.DATA / f"shots/{name}.su"
        (data, header), out = eigenseis.read(path), eigenseis.ftx(path)[0]
        end = round(seconds / header["d1"])
        before_and_after(name, data[:, :end], out[:, :end], header["d1"], "sfftx")


def field_stack() -> None:
    raw, header = field.east_texas()
    dt = header["d1"]
    clean = eigenseis.ftx(eigenseis.ssatx(raw, dt=dt, hum=True), dt=dt, offset=header["offset"])
    parts = {"Raw shots": raw, "After the three programs": eigenseis.slssa(clean)}
    stacked = {name: field.half_stacks(shots, header).sum(axis=0) for name, shots in parts.items()}
    scaled = {name: stack / clip_of(stack) for name, stack in stacked.items()}
    save("east-texas", scaled, axes_of(stacked["Raw shots"], dt, "CMP"))


def fault_slice(sample: int = 28) -> None:
    cube = field.load("field/penobscot.rsf")
    found = {"Semblance": rivals.semblance(cube, 6), "sfeigmag": eigenseis.eigmag(cube)}
    parts = {"Amplitude": cube[..., sample] / clip_of(cube[..., sample])}
    for name, attribute in found.items():
        values = attribute[..., sample] - attribute[..., sample].min()
        parts[name] = values / np.quantile(values, 0.99)
    axes = [Axis(cube.shape[1], 1, 1, "Trace"), Axis(len(cube), 1, 1, "Line")]
    save("penobscot", parts, axes, 2)


def book_figure() -> None:
    chapter = PICTURES.parents[1] / "book/tiwari2014"
    subprocess.run([sys.executable, "-m", "SCons", "-Q", "-s"], cwd=chapter, check=True)
    shutil.copyfile(chapter / "Fig/fig1.png", PICTURES / "book.png")


def pages(browser: str) -> None:
    """Run the tutorial, and picture the tops of its two pages."""
    lines = re.findall(r"```sh\n(.*)\n```", (PICTURES.parent / "tutorial.md").read_text())
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            " && ".join(lines), shell=True, cwd=folder, env=os.environ | path, check=True
        )
        for name, height in (("report", 1230), ("compare", 860)):
            options = ["--headless", "--no-sandbox", "--hide-scrollbars"]
            options += [f"--window-size=1100,{height}", f"--screenshot={PICTURES / name}.png"]
            page = f"{folder}/{name}.html"
            subprocess.run([browser, *options, page], check=True, capture_output=True)


if __name__ == "__main__":
    programs()
    ground_roll()
    book_figure()
    if field.DATA.is_dir():
        field_shots()
        field_stack()
        fault_slice()
    if chromium := shutil.which("chromium"):
        pages(chromium)
