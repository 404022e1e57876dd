"""The numbers behind a figure, which `scons lock` stores and `scons test` compares.

Pictures differ with every release of a plotting library, so they are not compared.
"""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from eigenseis.errors import InputError
from eigenseis.files import read

#: Data may differ by this share of its norm, and a printed number by this share of itself. That is
#: above what other processors and libraries change, and below what a parameter does.
_DATA_TOLERANCE, _PRINTED_TOLERANCE = 0.01, 0.02
#: So many sums give the size of a change to about a fifth.
_SUMS = 12
#: A truth value, as JSON and Python print it.
_VERDICT = re.compile(r"\b(?:[Tt]rue|[Ff]alse)(?=[,}\]]|$)", re.MULTILINE)
_NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def sketch(path: str) -> dict[str, Any] | None:
    """Return a file's shape, its norm, and a few sums of its samples under random signs.

    Two files' sums lie about as far apart as their samples do. A file that
    holds no seismic data has no sketch.
    """
    try:
        data = read(path)[0]
    except InputError:
        return None
    values = (np.stack([data.real, data.imag]) if np.iscomplexobj(data) else data).ravel()
    # NumPy keeps this generator's stream the same in all releases.
    random = np.random.RandomState(0)
    signed = values * random.choice((-1.0, 1.0), values.size)
    sums = np.bincount(random.randint(_SUMS, size=values.size), signed, _SUMS)
    norm, *rounded = (float(f"{value:.5g}") for value in (np.linalg.norm(signed), *sums))
    return {"shape": list(data.shape), "norm": norm, "sums": rounded}


def measure(printed: str, data: Sequence[str]) -> dict[str, Any]:
    """Return the numbers and verdicts that a figure's script printed, and its data's sketches."""
    text = Path(printed).read_text(errors="replace")
    sketches = {Path(path).name: sketch(path) for path in data}
    return {"printed": _NUMBER.findall(text), "verdicts": _VERDICT.findall(text), **sketches}


def as_text(numbers: dict[str, Any]) -> str:
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in numbers.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def differences(locked: dict[str, Any], now: dict[str, Any]) -> Iterator[str]:
    """Yield each difference that is beyond the tolerances, in words."""
    # The locks of earlier releases hold no verdicts.
    locked = {"verdicts": now["verdicts"], **locked}
    if locked["verdicts"] != now["verdicts"]:
        old, new = (", ".join(each["verdicts"]) or "none" for each in (locked, now))
        yield f"its verdicts are {new} in place of {old}"
    if locked.keys() != now.keys() or len(locked["printed"]) != len(now["printed"]):
        yield "it is made of other files or numbers than those that were locked"
        return
    for old, new in zip(locked["printed"], now["printed"], strict=True):
        decimals = re.search(r"\.(\d+)$", old)
        last_digit = 1.5 * 10.0 ** -len(decimals[1]) if decimals else 0
        if abs(float(new) - float(old)) > max(last_digit, _PRINTED_TOLERANCE * abs(float(old))):
            yield f"it prints {new} in place of {old}"
    for name in sorted(locked.keys() - {"printed", "verdicts"}):
        old, new = locked[name], now[name]
        if (old and old["shape"]) != (new and new["shape"]):
            yield f"{name} has another shape"
        elif old:
            change = float(np.linalg.norm(np.subtract(new["sums"], old["sums"])))
            if not change <= _DATA_TOLERANCE * old["norm"]:
                yield f"{name} differs by about {change / max(old['norm'], new['norm']):.0%}"
