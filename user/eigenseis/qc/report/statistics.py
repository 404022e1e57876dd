"""The record of a whole run: a few numbers for each block, and pictures of a few blocks.

A block needs a look if its leakage is high, or if it stands out from the rest of the survey.
"""

import math
from array import array
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare.plan import Measures
from eigenseis.qc.measures import HIGH_LEAKAGE
from eigenseis.qc.pictures.thumbnails import Thumbnails

MOST_SUSPECTS, MOST_TYPICAL = 8, 3
#: Suspects are held while the survey's usual values are still settling.
_CANDIDATES, _TYPICAL_CANDIDATES = 30, 6
#: A block stands out from this many robust standard deviations.
_STANDS_OUT = 4


class Trait(NamedTuple):
    """A measure in which a block may stand out."""

    #: Onto a scale on which a survey is about normal, and the least spread that it is given there.
    scaled: Callable[[Array], Array]
    least_spread: float
    #: Whether a low value is suspect, and whether a high one is.
    sides: tuple[bool, bool]
    #: Of its value and the usual one.
    reason: str


_USUAL = ", against a usual {1:.0%}"
_LEAKED = "about {0:.0%} of its reflection energy is in the removed part" + _USUAL
_CONTINUES = "{0:.0%} of it continues from trace to trace" + _USUAL
_LOW, _HIGH, _BOTH = (True, False), (False, True), (True, True)
_TRAITS = {
    "leakage": Trait(np.sqrt, 0.03, _HIGH, _LEAKED),
    "removed": Trait(np.sqrt, 0.04, _BOTH, "{0:.0%} of its energy was removed" + _USUAL),
    "level": Trait(np.log, 0.2, _BOTH, "its input has an RMS of {0:.3g}, against a usual {1:.3g}"),
    "continuity": Trait(np.abs, 0.04, _LOW, _CONTINUES),
    "frequency": Trait(np.log, 0.05, _BOTH, "its mean frequency is {2:.2g} times the usual"),
}


class Exhibit(NamedTuple):
    number: int
    place: str
    sentence: str
    pictures: Thumbnails


class Statistics:
    def __init__(self) -> None:
        self.count = 0
        #: By name, a value for each block; NaN where there is none.
        self.measured = {name: array("f") for name in _TRAITS}
        self.chosen: dict[str, array[float]] = {}
        #: By sample interval, the sum of the spectra of the input and of the output.
        self.spectra: dict[float, Array] = {}
        self._suspects: list[Exhibit] = []
        self._typical: list[Exhibit] = []
        self._stride, self._settled_at = 1, 0
        self._usual: dict[str, tuple[float, float]] = {}

    def add(
        self,
        measures: Measures | None,
        dt: float,
        chosen: Mapping[str, object],
        exhibit: Callable[[int], Exhibit],
    ) -> None:
        """`exhibit` makes the pictures of the block with this number, if they are wanted."""
        number, self.count = self.count, self.count + 1
        for name, values in self.measured.items():
            values.append(getattr(measures, name, math.nan))
        for name, value in chosen.items():
            if isinstance(value, int | float) and name not in self.chosen:
                self.chosen[name] = array("f", [math.nan]) * number
        for name, values in self.chosen.items():
            value = chosen.get(name)
            values.append(value if isinstance(value, int | float) else math.nan)
        if measures:
            self.spectra[dt] = self.spectra.get(dt, 0) + measures.spectra
            self._consider(number, exhibit)

    def _consider(self, number: int, exhibit: Callable[[int], Exhibit]) -> None:
        made = None
        if len(self._suspects) >= _CANDIDATES:
            if self.count > 1.1 * self._settled_at:
                self._settle()
            # Only a block that is clearly worse earns its pictures, which take time.
            if self.concern(number) > 1.2 * self.concern(self._suspects[-1].number):
                self._suspects[-1] = made = exhibit(number)
                self._suspects.sort(key=lambda each: -self.concern(each.number))
        else:
            self._suspects.append(made := exhibit(number))
        if number % self._stride == 0 or not self._typical:
            self._typical.append(made or exhibit(number))
            if len(self._typical) > _TYPICAL_CANDIDATES:
                self._typical, self._stride = self._typical[::2], 2 * self._stride

    def _settle(self) -> None:
        self._settled_at = self.count
        for name, trait in _TRAITS.items():
            values = self.values(name)[np.isfinite(self.values(name))]
            scaled = trait.scaled(values + 1e-30)
            # 1.48 times the median deviation is a normal distribution's standard deviation.
            spread = 1.48 * np.median(np.abs(scaled - np.median(scaled))) if len(values) else 0
            usual = float(np.median(values)) if len(values) else 0
            self._usual[name] = usual, max(spread, trait.least_spread)
        self._suspects.sort(key=lambda each: -self.concern(each.number))

    def _concerns(self, number: int) -> dict[str, float]:
        """Return a figure for each trait, which is 1 or more if the block needs a look for it."""
        concerns = {}
        for name, trait in _TRAITS.items():
            usual, spread = self._usual[name]
            own, centre = trait.scaled(np.array([self.measured[name][number], usual]) + 1e-30)
            away = np.nan_to_num((own - centre) / spread / _STANDS_OUT)
            concerns[name] = float(abs(away) * trait.sides[int(away > 0)])
        leakage = np.nan_to_num(self.measured["leakage"][number])
        concerns["leakage"] = max(concerns["leakage"], math.sqrt(leakage / HIGH_LEAKAGE))
        return concerns

    def concern(self, number: int) -> float:
        return math.hypot(*self._concerns(number).values())

    def reasons(self, number: int) -> list[str]:
        """Return the reasons to look at a block, from the gravest down."""
        texts = []
        for name, concern in sorted(self._concerns(number).items(), key=lambda item: -item[1]):
            own, usual = self.measured[name][number], self._usual[name][0]
            if concern >= 1:
                texts.append(_TRAITS[name].reason.format(own, usual, own / (usual + 1e-30)))
        return texts

    def exhibits(self) -> tuple[list[Exhibit], list[Exhibit]]:
        """Return the blocks that most need a look, the worst first, and some typical ones."""
        self._settle()
        suspects = [each for each in self._suspects if self.reasons(each.number)][:MOST_SUSPECTS]
        suspects = suspects or self._suspects[:1]
        taken = {each.number for each in suspects}
        others = [each for each in self._typical if each.number not in taken]
        parts = np.array_split(np.arange(len(others)), MOST_TYPICAL)
        groups = ([others[at] for at in part] for part in parts if len(part))
        return suspects, [min(group, key=lambda e: self.concern(e.number)) for group in groups]

    def leaky(self) -> Array:
        """Return the numbers of the blocks with high leakage."""
        return np.flatnonzero(self.values("leakage") >= HIGH_LEAKAGE)

    def has_leakage(self) -> bool:
        return bool(np.isfinite(self.values("leakage")).any())

    def values(self, name: str) -> Array:
        return np.array(self.measured[name], float)
