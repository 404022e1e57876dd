"""A gather as it is shown: with one gain and one clip for all its panels."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.bias import without_bias
from eigenseis.dsp.windows import TINY, local_power, smooth
from eigenseis.formats.traces import Axis

#: A record is shown with a gain if its level changes by more than this, in time or across.
_UNEVEN = 4
#: An AGC's usual window as a share of the record, and its clip as a multiple of the RMS.
_AGC_SHARE, _AGC_CLIP = 1 / 6, 2.5


class View(NamedTuple):
    """(trace, time) input and output, and what a picture needs beside them."""

    before: Array
    after: Array
    time: Axis
    #: False if the output is an attribute.
    is_seismic: bool
    #: A time on each trace to draw a line through.
    mark: Array | None = None


def display_gain(view: View) -> tuple[Array, str]:
    """Return the gain for display, and a note if it is not 1.

    It follows the output, which shows what the noise was hiding.
    """
    peak = float(np.abs(view.before).max()) or 1.0
    power = np.square(view.before / peak)
    if view.is_seismic:
        power = np.square(view.after / peak) + 1e-3 * power
    length = power.shape[1]
    of_time = np.sqrt(smooth(np.quantile(smooth(power, length // 50), 0.7, axis=0), length // 20))
    # The gain only rises with time, so that the quiet before the first breaks stays quiet.
    in_time = _evening(np.maximum.accumulate(of_time[::-1])[::-1])
    # A quantile, so that a burst does not dim its own trace.
    across = _evening(np.sqrt(np.quantile(power * np.square(in_time), 0.9, axis=1)))
    kinds = [kind for kind, gain in (("in time", in_time), ("by trace", across)) if np.ptp(gain)]
    return across[:, None] * in_time, f"one gain {' and '.join(kinds)} for all" if kinds else ""


def _evening(level: Array) -> Array:
    live = level[level > 0]
    if not live.size or np.quantile(live, 0.98) < _UNEVEN * np.quantile(live, 0.15):
        return np.ones_like(level)
    return live.max() / np.maximum(level, np.quantile(live, 0.15))


def clip_of(data: Array, percent: float = 99.0) -> float:
    """Return a percentile of the live samples' magnitudes."""
    magnitudes = np.abs(data[data != 0])
    return float(np.percentile(magnitudes, percent)) if magnitudes.size else 1.0


def shown_alone(traces: Array, agc: bool | float) -> Array:
    """Return (trace, time) samples with their clip at 1, perhaps under an AGC of this length."""
    shown = without_bias((traces / (np.abs(traces.astype(float)).max() or 1)).astype("f"))
    if not agc:
        return shown / clip_of(shown, 98)
    power = local_power(shown, (_AGC_SHARE * shown.shape[1] if agc is True else agc) / 2)
    return shown / (_AGC_CLIP * np.sqrt(power + 1e-10 * power.mean() + TINY))


def gained_panels(view: View) -> tuple[dict[str, Array], str]:
    """Return each panel by its name, scaled so that its clip is at 1; and the note on the gain."""
    gain, note = display_gain(view)
    before = view.before * gain
    if not view.is_seismic:
        attribute = view.after / clip_of(view.after, 99.5)
        return {"Input": before / clip_of(before), "Output": attribute}, note
    after = view.after * gain
    clip = max(clip_of(after, 98) if after.any() else 0, 0.2 * clip_of(before, 90))
    parts = {"Input": before, "Output": after, "Removed": before - after}
    return {name: each / clip for name, each in parts.items()}, note
