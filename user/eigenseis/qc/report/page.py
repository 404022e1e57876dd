"""The `qc=` report: one page that needs no network."""

import base64
import hashlib
from html import escape
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import rounded
from eigenseis.formats.text import counted, printable
from eigenseis.formats.traces import Axis
from eigenseis.qc.measures import HIGH_LEAKAGE, MUCH_LEFT
from eigenseis.qc.pictures.display import View
from eigenseis.qc.pictures.thumbnails import Thumbnails, thumbnails_of
from eigenseis.qc.report import charts
from eigenseis.qc.report.statistics import Exhibit, Statistics
from eigenseis.qc.stacks.brute import BruteStack
from eigenseis.version import VERSION

_STYLE, _SCRIPT = (Path(__file__).with_suffix(kind).read_text() for kind in (".css", ".js"))
_ALLOWED = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_WINDOWS = ("The whole record", "Early: the first third of the record", "Late: the last third")
#: The banner's style and first words, for each verdict.
_GOOD = "good", "&#10003; The filter has kept the signal"
_HARMED = "bad", "&#10007; The filter has harmed the signal"
_UNJUDGED = "unjudged", "? No verdict"
#: What a series of choices or findings is called, and its unit.
_SERIES = {
    "ground_roll": ("Ground roll found", "1 for yes"),
    "vsignal": ("Velocity of the signal, vsignal=", "distance/s"),
    "guided_share": ("Guided waves behind the first breaks", "share of that zone"),
    "air_wave": ("Speed of the air wave", "distance/s"),
    "has_offsets": ("Offsets known", "1 for yes"),
    "fastest": ("Fastest speed of the cone", "distance/s"),
    "slowest": ("Slowest speed of the cone", "distance/s"),
    "band_top": ("Top of the band found", "Hz"),
    "band_bottom": ("Bottom of the band found", "Hz"),
    "early_band_top": ("Top of the band at the start of the record", "Hz"),
    "late_band_top": ("Top of the band at the end of the record", "Hz"),
    "q": ("Quality factor Q", ""),
    "noisy_channels": ("Noisy channels", "traces"),
    "hum_lines": ("Lines of hum", "lines"),
    "strongest_line": ("Strongest line of hum", "Hz"),
    "erratic_traces": ("Bursts rebuilt", "traces"),
}


class Run(NamedTuple):
    program: str
    command: str
    #: The input's name, how it was understood, and any doubts about that.
    input_name: str
    description: str
    doubts: list[str]
    #: "gather" or "block".
    noun: str
    gives_traces: bool
    removes_noise: bool
    #: The program's last sentence.
    advice: str = ""


def as_text(words: str) -> str:
    return escape(printable(words)[:2000])


def page(
    run: Run, statistics: Statistics, stack: BruteStack | None, stack_note: str, times: Array
) -> bytes:
    suspects, typical = statistics.exhibits()
    facts = [("Input", run.input_name), ("Understood as", run.description)]
    facts += [("In doubt", doubt) for doubt in run.doubts]
    facts += [("Command", run.command), ("Version", f"eigenseis {VERSION}")]
    body = [
        f"<h1>{as_text(run.program)} report</h1>{_verdict(run, statistics, suspects, stack)}",
        _stacks(stack, stack_note, times),
        "<dl>",
        *(f"<dt>{name}</dt><dd>{as_text(value)}</dd>" for name, value in facts),
        "</dl><h2>Along the survey</h2>",
        f'<div class="grid">{_series(run, statistics, suspects)}</div>',
        f"<h2>Mean spectra</h2>{_spectra(run, statistics)}",
        '<section id="suspects"><h2>Most in need of a look</h2>',
        *(_card(run, statistics, each, is_suspect=True) for each in suspects),
        '</section><section id="typical">',
        "<h2>Typical</h2>" if typical else "",
        *(_card(run, statistics, each, is_suspect=False) for each in typical),
        "</section>",
    ]
    if run.advice:
        body.append(
            f'<h2>For the whole survey</h2><p id="advice">{as_text(_capital(run.advice))}</p>'
        )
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


def _verdict(
    run: Run, statistics: Statistics, suspects: list[Exhibit], stack: BruteStack | None
) -> str:
    verdict = stack.verdict if stack and run.removes_noise else None
    banner, sentences = _UNJUDGED, []
    if verdict:
        sentences.append(_capital(verdict.sentence()))
        if verdict.is_judged():
            banner = _HARMED if verdict.is_harmed() else _GOOD
    sentences.append(f"The run had {counted(statistics.count, run.noun)}")
    # The stack is the better judge, so the gathers' own measure counts only without it.
    if run.removes_noise and banner != _GOOD:
        sentences.append(f"Leakage is high on {len(statistics.leaky()) or 'none'} of them")
    if left := len(statistics.with_ground_roll()):
        sentences.append(f"Slow, coherent energy is left on {left}")
    is_any_odd = any(statistics.reasons(each.number) for each in suspects)
    sentences.append("Those that stand out come first below" if is_any_odd else "None stands out")
    style, heading = banner
    lead = f"<strong>{heading}.</strong> " if run.removes_noise else ""
    return f'<p class="verdict {style}">{lead}{". ".join(sentences)}.</p>'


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


def _stacks(stack: BruteStack | None, note: str, times: Array) -> str:
    note = f'<p class="quiet" id="stack-note">{as_text(_capital(note))}.</p>' if note else ""
    if not stack:
        return note
    time = Axis(len(times), float(times[0]), float(times[1] - times[0]))
    pictures = thumbnails_of(View(stack.stacks[0], stack.stacks[1], time, True))
    spectra = "".join(
        f"<figure><figcaption>Velocity spectrum of the {name}</figcaption>"
        f"{charts.velocities(spectrum, stack.tried, times, stack.velocities)}</figure>"
        for name, spectrum in zip(("input", "output"), stack.spectra, strict=True)
    )
    picks = np.linspace(0, len(times) - 1, 7).astype(int)[1:]
    picks = picks[times[picks] > 0]
    function = " ".join(
        f"{name}={','.join(f'{rounded(value):g}' for value in values[picks])}"
        for name, values in (("tnmo", times), ("vnmo", stack.velocities))
    )
    return (
        f'<section id="stacks" class="flips"><h2>Brute stacks</h2>{note}'
        f'{_panels(pictures, "CMP")}<div class="panels">{spectra}</div>'
        f'<p class="quiet">The line is the function that was used: about {function}</p></section>'
    )


def _panels(pictures: Thumbnails, across: str) -> str:
    figures = "".join(
        f'<figure class="{name.lower()}"><figcaption>{name}</figcaption>'
        f"{charts.seismic(pictures, name, across)}</figure>"
        for name in pictures.panels
    )
    button = '<button aria-pressed="false">Flip input and output</button>'
    return f'{button}<div class="panels">{figures}</div>'


def _series(run: Run, statistics: Statistics, suspects: list[Exhibit]) -> str:
    def percent(name: str) -> np.ndarray:
        return 100 * np.array(statistics.measured[name])

    series = [("RMS of the input", "", np.array(statistics.measured["level"]), 0.0)]
    if run.gives_traces:
        title = "Share of the energy " + ("removed" if run.removes_noise else "changed")
        series.insert(0, (title, "%", percent("removed"), 0))
    if run.removes_noise:
        title = "Leakage: share of the reflections in the removed part"
        series.insert(1, (title, "%", percent("leakage"), 100 * HIGH_LEAKAGE))
    if np.isfinite(percent("slow")).any():
        title = "Slow, coherent energy left: its share on the worst ray"
        series.insert(2, (title, "%", percent("slow"), 100 * MUCH_LEFT))
    for name, values in statistics.chosen.items():
        series.append((*_SERIES.get(name, (f"Chosen {name}=", "")), np.array(values), 0))
    marked = [each.number for each in suspects if statistics.reasons(each.number)]
    return "".join(
        f"<figure><figcaption>{as_text(title)}</figcaption>"
        f"{charts.along_survey(values, unit, run.noun, marked, limit)}</figure>"
        for title, unit, values, limit in series
    )


def _card(run: Run, statistics: Statistics, exhibit: Exhibit, is_suspect: bool) -> str:
    reasons = "; ".join(statistics.reasons(exhibit.number))
    if is_suspect and not reasons:
        reasons = "nothing stands out, and this is the least usual"
    notes = [exhibit.sentence, exhibit.pictures.note and f"shown with {exhibit.pictures.note}"]
    if run.removes_noise:
        removed, leakage = (
            statistics.measured[name][exhibit.number] for name in ("removed", "leakage")
        )
        notes.insert(0, f"{removed:.0%} removed, leakage {leakage:.0%}")
    images = "".join(
        f"<figure><figcaption>Dispersion image of the {name.lower()}</figcaption>"
        f"{charts.dispersion(exhibit.dispersion, name)}</figure>"
        for name in (exhibit.dispersion.panels if exhibit.dispersion else ())
        if exhibit.dispersion
    )
    parts = [
        f"<h3>{as_text(_capital(exhibit.place))}</h3>",
        f'<p class="reason">{as_text(_capital(reasons))}.</p>' if reasons else "",
        f'<p class="quiet">{as_text(_capital("; ".join(filter(None, notes))))}</p>',
        _panels(exhibit.pictures, "Trace"),
        f'<div class="panels">{images}</div>' if images else "",
    ]
    return f'<article id="block{exhibit.number + 1}">{"".join(parts)}</article>'


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
