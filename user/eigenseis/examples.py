"""A small shot and a small stack to try the programs on."""

from typing import Any, Literal

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.stored_headers import Header

_DT, _LENGTH, SPACING = 0.004, 400, 15.0
TIMES, OFFSETS = _DT * np.arange(_LENGTH), SPACING * np.arange(2, 66)


def example(
    kind: Literal["shot", "stack"], seed: int = 0, clean: bool = False
) -> tuple[Array, dict[Any, Any]]:
    """Make a synthetic shot or stack at 4 ms, as `read` would return it.

    The shot has 64 traces 15 m apart, with first breaks and reflections under ground roll and a
    little random noise. The stack has 120 traces of folded layers, a fault at trace 70, and random
    noise at 6 dB.

    Parameters
    ----------
    kind : "shot" or "stack"
    seed : int
        Another seed gives other reflections and other noise.
    clean : bool
        Leave all noise out, which gives what a perfect filter would return.

    Returns
    -------
    data, header
        The samples as ``(trace, time)``, and the keys of their axes.

    Examples
    --------
    >>> shot, header = eigenseis.example("shot")
    >>> shot.shape, header["d1"], header["d2"]
    ((64, 400), 0.004, 15.0)
    """
    require(kind in ("shot", "stack"), f'the example is a "shot" or a "stack", not {kind!r}')
    random = np.random.default_rng(seed)
    signal, noise, across = (_shot if kind == "shot" else _stack)(random)
    header = {"n1": _LENGTH, "o1": 0.0, "d1": _DT, "label1": "Time", "unit1": "s"}
    header |= {"n2": len(signal), "unit2": "m", **across}
    return (signal if clean else signal + noise).astype(np.float32), Header(header)


def _events(times: Array, sizes: Array, peak: float) -> Array:
    """Return Ricker wavelets at these (event, trace) times."""
    frequencies = np.fft.rfftfreq(2 * _LENGTH, _DT)
    wavelet = (frequencies / peak) ** 2 * np.exp(-((frequencies / peak) ** 2))
    shifts = np.exp(-2j * np.pi * times[..., None] * frequencies)
    traces = np.fft.irfft(wavelet * np.einsum("e,exf->xf", sizes, shifts))[:, :_LENGTH]
    return traces / traces.std()


def _shot(random: np.random.Generator) -> tuple[Array, Array, dict[str, Any]]:
    apexes = np.linspace(0.3, 1.45, 14) + random.uniform(-0.03, 0.03, 14)
    reflections = np.hypot(apexes[:, None], OFFSETS / (1900 + 700 * apexes[:, None]))
    times = np.vstack([0.03 + OFFSETS / 2100, reflections])
    sizes = np.append(2, random.uniform(0.4, 1, 14) * random.choice([-1, 1], 14))
    signal = _events(times, sizes, 32)
    frequencies = np.fft.rfftfreq(4 * _LENGTH, _DT)
    speeds = 420 + 280 * np.exp(-frequencies / 12)
    source = (frequencies / 12) ** 3 * np.exp(-1.5 * (frequencies / 12) ** 2)
    phases = 2 * np.pi * frequencies * (0.1 + OFFSETS[:, None] / speeds)
    spectra = source * np.exp(-1j * phases) / np.sqrt(OFFSETS[:, None] + 100)
    roll = np.fft.irfft(spectra)[:, :_LENGTH]
    noise = 3 * roll / roll.std() + 0.2 * random.standard_normal(signal.shape)
    return signal, noise, {"o2": float(OFFSETS[0]), "d2": SPACING, "label2": "Offset"}


def _stack(random: np.random.Generator) -> tuple[Array, Array, dict[str, Any]]:
    traces = np.arange(120)
    relief = 0.04 * np.sin(traces / 22) + 0.014 * (traces >= 70)
    signal = _events(random.uniform(0.1, 1.5, (60, 1)) + relief, random.laplace(size=60), 24)
    noise = random.normal(0, 0.5, (len(traces), _LENGTH))
    return signal, noise, {"o2": 0.0, "d2": 12.5, "label2": "Distance"}
