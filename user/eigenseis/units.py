"""The units of length, time, speed and frequency, with their usual spellings.

A unit is one of the keys below. The empty string stands for a unit that nobody has stated.
"""

import re
from collections.abc import Collection

from eigenseis.errors import warn

_FOOT = 0.3048
#: Each unit in metres, in seconds, in m/s and in Hz.
LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0}
LENGTHS |= {"ft": _FOOT, "in": _FOOT / 12, "yd": 3 * _FOOT, "kft": 1000 * _FOOT}
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
SPEEDS = {f"{name}/s": size for name, size in LENGTHS.items()} | {"m/ms": 1000.0}
HERTZ = {"hz": 1.0, "khz": 1000.0}
_SPELLINGS = {
    "m": r"met(?:re|er)s?",
    "ft": r"(?:us ?-?|american |international )?(?:survey )?(?:feet|foot|ft)(?: ?us)?",
    "km": r"kilomet(?:re|er)s?",
    "cm": r"centimet(?:re|er)s?",
    "mm": r"millimet(?:re|er)s?",
    "in": r"inch(?:es)?",
    "yd": r"yards?",
    "kft": r"kilof(?:ee|oo)t",
    "s": r"sec(?:ond)?s?",
    "ms": r"msecs?|millisec(?:ond)?s?",
    "us": r"[µμ]s|usecs?|microsec(?:ond)?s?",
    "ns": r"nanoseconds?",
    "m/s": r"m/sec|m s-1|mps",
    "ft/s": r"ft/sec|fps",
    "deg": r"deg(?:rees?)?|°|dd",
}
#: A pattern that any spelling of any unit fits.
ANY_UNIT = "|".join([*_SPELLINGS.values(), *SPEEDS, *LENGTHS, *SECONDS, *HERTZ])
#: What programs write for an axis with no unit.
_NONE = ("", "??", "unknown", "undefined", "none", "trace", "traces", "sample", "samples", "#")
#: Offsets with no unit that step by no more than this are in kilometres.
KILOMETRE_STEP = 0.1


def unit_in(text: str | None) -> str:
    """Return the unit that a text spells, in brackets or not; or nothing."""
    word = (text or "").strip("()[]. ").casefold()
    spelt = next((unit for unit, other in _SPELLINGS.items() if re.fullmatch(other, word)), word)
    return spelt if re.fullmatch(ANY_UNIT, spelt) else ""


def known_unit(text: str | None, owner: str, known: Collection[str] = LENGTHS) -> str:
    """Return the unit that a text spells. One that is not among the `known` gets a warning."""
    if (unit := unit_in(text)) in known:
        return unit
    if (text or "").strip().casefold() not in _NONE:
        warn(f"{owner} is {text!r}, and is ignored: it must be one of {', '.join(known)}")
    return ""


def factor(unit: str, into: str) -> float:
    """Return what turns a length into another unit, or 1 if either is not stated."""
    return LENGTHS[unit] / LENGTHS[into] if unit and into else 1.0


def stored_unit(unit: str) -> str:
    """Return the unit in which trace headers hold such lengths: SEG-Y knows metres and feet."""
    return unit and ("ft" if unit in ("ft", "in", "yd", "kft") else "m")


def metre_in(unit: str, step: float) -> tuple[float, ...]:
    """Return a metre in each unit that offsets of this step may be in, the likeliest first."""
    likely = [unit] if unit else ["km"] if step <= KILOMETRE_STEP else ["m", "ft"]
    return tuple(1 / LENGTHS[each] for each in likely)
