"""Modelled reflections planted in recorded lines, judged by their stacks beside a tuned flow."""

from typing import Any, NamedTuple

import numpy as np

import eigenseis
import field
import whole_lines
from eigenseis.arrays import Array
from eigenseis.dsp.windows import local_power
from layout import SEEDS, Row, means
from rivals import bandpass

#: The planted reflections' peak in Hz, and their slowest velocity in m/s.
LINES = {"hammer-line": (90, 1500), "split-line": (70, 2500), "noisy-line": (60, 2000)}
#: In dB, against the usual trace of the record at the same time.
STRENGTHS = {"weak": -20, "faint": -30}
_REFLECTORS = 14


class Planted(NamedTuple):
    #: (shot, trace, time): the record with the reflections, and those alone.
    data: Array
    beds: Array
    header: Any
    geometry: whole_lines.Geometry

    def filtered(self, **given: Any) -> Array:
        traces = self.data.reshape(-1, self.data.shape[-1])
        return eigenseis.ftx(traces, header=self.header, **given).reshape(self.data.shape)

    def score(self, data: Array) -> float:
        return whole_lines.stack_snr(*map(self.geometry.stack, (self.beds, data)))


def planted(name: str, seed: int, strength: str) -> Planted:
    (peak, speed), random = LINES[name], np.random.default_rng(seed)
    traces, header = eigenseis.read(field.DATA / f"field/{name}.su")
    shape, dt = (len(np.unique(header["fldr"])), -1), header["d1"]
    record = bandpass(traces, dt, 3, 0, 4).reshape(*shape, traces.shape[1])
    offsets, midpoints = ((header["gx"] + sign * header["sx"]).reshape(shape) for sign in (-1, 1))
    times = dt * np.arange(traces.shape[1])
    velocities, beds = speed * (1 + 0.5 * times / times[-1]), np.zeros_like(record)
    for t0 in random.uniform(0.15, 0.95, _REFLECTORS) * times[-1]:
        relief = 0.3 / peak * np.sin(4 * midpoints / np.ptp(midpoints) + random.uniform(0, 6))
        arrivals = np.hypot(t0 + relief, offsets / np.interp(t0, times, velocities))
        phase = np.square(np.pi * peak * (times - arrivals[..., None]))
        beds += random.normal() * (1 - 2 * phase) * np.exp(-phase)
    level = np.sqrt(np.median(local_power(record, len(times) / 12), axis=(0, 1)))
    beds *= 10 ** (STRENGTHS[strength] / 20) * level / beds.std()
    bins = np.floor((midpoints - midpoints.min()) / np.median(np.abs(np.diff(offsets))) + 0.25)
    geometry = whole_lines.Geometry(dt, offsets, bins.astype(int), velocities, peak)
    return Planted(record + beds, beds, header, geometry)


def against_a_flow(name: str, strength: str) -> Row:
    rows = []
    for seed in SEEDS:
        line = planted(name, seed, strength)
        flows = whole_lines.flows(line.geometry, line.data)
        row = {"raw": line.score(line.data), "tuned flow": max(map(line.score, flows))}
        rows.append(row | {"sfftx": line.score(line.filtered())})
    return means(rows) | {"least lead": min(row["sfftx"] - row["tuned flow"] for row in rows)}
