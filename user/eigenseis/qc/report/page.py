"""The `qc=` report: one page that needs no network."""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eigenseis.dsp import fourier
from eigenseis.dsp.windows import ramp, rounded
from eigenseis.formats.text import counted, printable
from eigenseis.qc.judgement import OWN_EVENTS, Judgement
from eigenseis.qc.measures import leakage_in_words
from eigenseis.qc.pictures.dispersion import DispersionImages
from eigenseis.qc.pictures.thumbnails import Thumbnails, thumbnails_alone, thumbnails_at
from eigenseis.qc.planted import Planted
from eigenseis.qc.report import charts
from eigenseis.qc.report.statistics import Exhibit, Statistics
from eigenseis.qc.stacks.line import agc_gain
from eigenseis.qc.stacks.stacker import Stacked

_STYLE, _SCRIPT = (Path(__file__).with_suffix(kind).read_text() for kind in (".css", ".js"))
_ALLOWED = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_WINDOWS = ("The whole record", "Early: the first third of the record", "Late: the last third")
#: The banner's style and first words, for each verdict.
_GOOD = "good", "&#10003; The {} has kept the signal"
_HARMED = "bad", "&#10007; The {} has harmed the signal"
_UNJUDGED = "unjudged", "? No verdict"
SNR_MEANS = (
    "the SNR is the stack's signal power over its noise power, in the mean over all times and over "
    "the bands that hold signal. Quiet times count as much as reflectors, so it reads low: from "
    "about -5 dB reflectors can be followed, and from 0 dB they are plain"
)
#: What a series of choices or findings is called.
_SERIES = {
    "ground_roll": "Ground roll found (1 for yes)",
    "vsignal": "Velocity of the signal, vsignal= (distance/s)",
    "guided_share": "Guided waves behind the first breaks (share of that zone)",
    "air_wave": "Speed of the air wave (distance/s)",
    "has_offsets": "Offsets known (1 for yes)",
    "fastest": "Fastest speed of the cone (distance/s)",
    "slowest": "Slowest speed of the cone (distance/s)",
    "band_top": "Top of the band found (Hz)",
    "band_bottom": "Bottom of the band found (Hz)",
    "early_band_top": "Top of the band at the start of the record (Hz)",
    "late_band_top": "Top of the band at the end of the record (Hz)",
    "q": "Quality factor Q",
    "dispersion": "Dispersion undone (1 for yes)",
    "noisy_channels": "Noisy channels (traces)",
    "hum_lines": "Lines of hum (lines)",
    "strongest_line": "Strongest line of hum (Hz)",
    "erratic_traces": "Bursts rebuilt (traces)",
}


class Run(NamedTuple):
    program: str
    #: The input, how it was understood, any doubts, and the command: each with its name.
    facts: list[tuple[str, str]]
    #: "gather" or "block".
    noun: str
    gives_traces: bool
    removes_noise: bool
    #: The program's last sentence, and the band that the user wants the stacks shown in.
    advice: str = ""
    band: Sequence[float] | None = None
    #: Whether it is the last of a pipe, which is judged as a whole.
    is_flow: bool = False


def as_text(words: str) -> str:
    return escape(printable(words)[:2000])


def page(
    run: Run, statistics: Statistics, judged: Judgement, images: DispersionImages | None = None
) -> bytes:
    suspects, typical = statistics.exhibits()
    body = [
        f"<h1>{as_text(run.program)} report</h1>{_verdict(run, statistics, suspects, judged)}",
        _stacks(judged.stacked, run.band) if judged.stacked else quiet(judged.missing),
        _planted(judged.planted) if judged.planted else "",
        "<dl>",
        *(f"<dt>{name}</dt><dd>{as_text(value)}</dd>" for name, value in run.facts),
        f"</dl><h2>Along the survey</h2>{_series(run, statistics, suspects)}",
        f"<h2>Mean spectra</h2>{_spectra(run, statistics)}",
        _dispersion(images) if images else "",
        '<section id="suspects"><h2>Most in need of a look</h2>',
        *(_card(run, statistics, each, is_suspect=True) for each in suspects),
        '</section><section id="typical">',
        "<h2>Typical</h2>" if typical else "",
        *(_card(run, statistics, each, is_suspect=False) for each in typical),
        "</section>",
    ]
    advice = f'<h2>For the whole survey</h2><p id="advice">{as_text(_capital(run.advice))}</p>'
    body += [advice] * bool(run.advice)
    return document(f"{run.program} report", body)


def document(title: str, body: list[str]) -> bytes:
    digest = base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()
    policy = f"{_ALLOWED}; script-src 'sha256-{digest}'"
    return (
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8">'
        f"<title>{as_text(title)}</title>"
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f'<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">'
        f"<style>{_STYLE}</style><body>{''.join(body)}<script>{_SCRIPT}</script></body></html>"
    ).encode(errors="replace")


def quiet(words: str) -> str:
    return f'<p class="quiet">{as_text(_capital(words))}.</p>' if words else ""


def table(rows: Iterable[Iterable[str]]) -> str:
    """Return a table whose first row is its heading."""
    heading, *body = [[as_text(cell) for cell in row] for row in rows] or [[]]
    lines = ["<th>" + "<th>".join(heading), *("<td>" + "<td>".join(row) for row in body)]
    return f"<table><tr>{'<tr>'.join(lines)}</table>"


def figures(charts_by_title: Mapping[str, str], style: str = "panels") -> str:
    parts = (
        f'<figure class="{title.lower() * (title in ("Input", "Output", "Removed"))}">'
        f"<figcaption>{as_text(title)}</figcaption>{chart}</figure>"
        for title, chart in charts_by_title.items()
    )
    return f'<div class="{style}">{"".join(parts)}</div>'


def _verdict(run: Run, statistics: Statistics, suspects: list[Exhibit], judged: Judgement) -> str:
    style, heading = _HARMED if judged.is_harmed() else _GOOD if judged.is_judged() else _UNJUDGED
    sentences = judged.sentences()
    sentences += [OWN_EVENTS] * bool(judged.planted and judged.planted.may_invent())
    sentences.append(f"the run had {counted(statistics.count, run.noun)}")
    if run.removes_noise and not judged.is_judged():
        leaky = f"leakage is high on {len(statistics.leaky()) or 'none'} of them"
        sentences.append(leaky if statistics.has_leakage() else leakage_in_words(np.nan))
    is_any_odd = any(statistics.reasons(each.number) for each in suspects)
    sentences.append("those that stand out come first below" if is_any_odd else "none stands out")
    # The planted reflection goes through the last program alone.
    is_of_flow = run.is_flow and judged.verdict and judged.verdict.is_judged()
    heading = heading.format("flow" if is_of_flow else "last program" if run.is_flow else "filter")
    lead = f"<strong>{heading}.</strong> " if run.removes_noise else ""
    return f'<p class="verdict {style}">{lead}{as_text(". ".join(map(_capital, sentences)))}.</p>'


def _spectra(run: Run, statistics: Statistics) -> str:
    names, parts = ("Input", "Output") if run.gives_traces else ("Input",), []
    for dt, windows in statistics.spectra.items():
        if len(statistics.spectra) > 1:
            parts.append(f"<p>Sampled at {1000 * dt:g} ms</p>")
        shown = windows if run.gives_traces else windows[:1]
        for title, both in zip(_WINDOWS, shown, strict=False):
            if len(shown) > 1:
                parts.append(f"<p>{title}</p>")
            parts.append(charts.spectra(dict(zip(names, both, strict=False)), dt))
    return "".join(parts)


def stack_pictures(
    found: Stacked, names: Sequence[str], band: Sequence[float] | None
) -> tuple[Thumbnails, str]:
    """Return the stacks by these names in the band of the signal or the given one, and a note."""
    stacks, length, note = found.stacks, found.time.n, found.note
    if band := band or (found.band if found.is_founded else None):
        hertz = np.fft.rfftfreq(2 * length, found.time.d or 1) + 1e-9
        # Each side falls over half an octave.
        low, high = ramp(1 + 2 * np.log2([hertz / (band[0] + 1e-9), band[1] / hertz]))
        passed = fourier.irfft(fourier.rfft(stacks, 2 * length) * low * high)
        stacks = passed[..., :length] * (stacks != 0)
        note += f"; shown from {band[0]:.0f} to {band[1]:.0f} Hz, which band= changes"
    # A removed part keeps the scale of the input, so that a faint one looks faint.
    gains = np.ones((len(stacks), 1, length))
    for at, each in enumerate(stacks):
        own = each if at <= len(stacks) // 2 else stacks[0]
        gains[at] = np.median(agc_gain(own[own.any(axis=1)]), axis=0) if own.any() else 1
    pictures = thumbnails_at(dict(zip(names, stacks * gains / 2.5, strict=True)), found.time)
    return pictures._replace(across=(found.numbers[0], found.numbers[-1])), note


def _stacks(found: Stacked, band: Sequence[float] | None) -> str:
    pictures, note = stack_pictures(found, ("Input", "Output", "Removed"), band)
    axes = found.analysis.tried, found.time.values(), found.velocities
    spectra = {
        f"Velocity spectrum of the {name}": charts.velocities(spectrum, *axes)
        for name, spectrum in zip(("input", "output"), found.analysis.spectra, strict=True)
    }
    function = " ".join(map("=".join, found.function().items()))
    return (
        f'<section id="stacks" class="flips"><h2>Brute stacks</h2>{_panels(pictures, "CMP")}'
        f"{quiet(note)}{quiet(SNR_MEANS)}{figures(spectra)}"
        f"{quiet(f'the line is the function that was used: about {function}')}</section>"
    )


def _planted(planted: Planted) -> str:
    rows = [["Time", *(f"Offset {rounded(each):g}" for each in planted.offsets)]]
    for time, *zones in zip(planted.times, *planted[3:6], strict=True):
        cells = (
            "not measurable" if np.isnan(e) else f"{e:.0%}; {a:.0f} to {max(b, -99):.0f} dB"
            for e, a, b in zip(*zones, strict=True)
        )
        rows.append([f"{time:.3g} s", *cells])
    pictures = thumbnails_alone(planted.pictures, planted.time, agc=True)
    note = (
        f"weak reflections were planted in {counted(planted.shots, 'shot')}, which were filtered "
        "again with the same choices. Each cell gives how much comes through, and how far it "
        f"stands above the noise before and after. The pictures are of {planted.place}, under AGC"
    )
    panels = figures({name: charts.seismic(pictures, name, "Trace") for name in pictures.panels})
    own = f'<p class="reason">{_capital(OWN_EVENTS)}.</p>' * planted.may_invent()
    body = quiet(note) + table(rows) + panels + own
    return f'<section id="planted"><h2>A planted reflection</h2>{body}</section>'


def _dispersion(found: DispersionImages) -> str:
    labels = "Frequency (Hz)", f"Phase velocity ({found.unit}/s)"
    axes = (0, found.top), (found.fastest, 0), labels
    greys = (255 * (1 - found.images)).clip(0).astype(np.uint8)
    before, after = (charts.image(grey, axes, 190) for grey in greys)
    panels = {"Dispersion image of the input": before, "Dispersion image of the output": after}
    return f"<h2>Surface waves of {as_text(found.place)}</h2>{figures(panels)}"


def _panels(pictures: Thumbnails, across: str) -> str:
    panels = figures({name: charts.seismic(pictures, name, across) for name in pictures.panels})
    return f'<button aria-pressed="false">Flip input and output</button>{panels}'


def _series(run: Run, statistics: Statistics, suspects: list[Exhibit]) -> str:
    removed, leakage, level = (statistics.values(e) for e in ("removed", "leakage", "level"))
    changed = "removed" if run.removes_noise else "changed"
    series = [(f"Share of the energy {changed} (%)", 100 * removed)] * run.gives_traces
    if run.removes_noise and statistics.has_leakage():
        series.append(("Leakage: share of the reflections in the removed part (%)", 100 * leakage))
    series.append(("RMS of the input", level))
    series += [(_SERIES.get(n, f"Chosen {n}="), np.array(e)) for n, e in statistics.chosen.items()]
    marked = [each.number for each in suspects if statistics.reasons(each.number)]
    return charts.along_survey(series, run.noun, marked)


def _card(run: Run, statistics: Statistics, exhibit: Exhibit, is_suspect: bool) -> str:
    reasons = "; ".join(statistics.reasons(exhibit.number))
    if is_suspect and not reasons:
        reasons = "nothing stands out, and this is the least usual"
    notes = [exhibit.sentence, exhibit.pictures.note and f"shown with {exhibit.pictures.note}"]
    if run.removes_noise:
        removed, leakage = (statistics.measured[e][exhibit.number] for e in ("removed", "leakage"))
        notes[:0] = [f"{removed:.0%} removed", leakage_in_words(leakage) * statistics.has_leakage()]
    parts = [
        f"<h3>{as_text(_capital(exhibit.place))}</h3>",
        f'<p class="reason">{as_text(_capital(reasons))}.</p>' if reasons else "",
        f'<p class="quiet">{as_text(_capital("; ".join(filter(None, notes))))}</p>',
        _panels(exhibit.pictures, "Trace"),
    ]
    return f'<article id="block{exhibit.number + 1}">{"".join(parts)}</article>'


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
