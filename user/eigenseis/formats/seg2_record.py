"""What the keys of a SEG-2 record mean, as SEG-Y's trace headers. A file or ObsPy gives them."""

import contextlib
import functools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require, warn
from eigenseis.formats.positions import on_the_map
from eigenseis.formats.segy.fields import RECEIVER_STATION, Headers
from eigenseis.formats.segy.samples import LONG, SHORT
from eigenseis.formats.trace_file import Chunk, TraceFile
from eigenseis.formats.trace_table import CROSSLINE, INLINE, VERTICAL
from eigenseis.formats.traces import Axis
from eigenseis.units import known_unit

#: SEG-Y's `trid` for each TRACE_TYPE that is not seismic data.
_TRACE_KINDS = {"DEAD": 2, "UPHOLE": 5, "TEST_DATA": 7}
#: Positions are held as millimetres.
_SCALE = 1000
#: The standard puts the day first.
_DATES = ["%d/%b/%Y", "%d/%m/%Y", "%d-%b-%Y", "%Y/%m/%d", "%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y"]
_DATES += [each.replace("%Y", "%y") for each in _DATES if each.endswith("%Y")]
#: `trid` for the words by which the keys COMPONENT, REGISTRATION_DIRECTION and RECEIVER name one.
_COMPONENTS = {"Z|V|VERTICAL.*": VERTICAL, "X|R|E|SV_.*|INLINE|RADIAL": INLINE}
_COMPONENTS |= {"Y|T|N|SH_.*|CROSSLINE|TRANSVERSE": CROSSLINE, "HYDROPHONE": 11}


class Seg2Record(TraceFile):
    format_name = "SEG-2"

    def __init__(self, name: str, samples: Array, keys: Sequence[Mapping[str, str]]) -> None:
        self._name, self._keys, self.trace_count = name, keys, len(samples)
        self.unit = known_unit("".join(keys[0].get("UNITS", "").split()[:1]), f"UNITS of {name}")
        #: (trace, 1): what each trace is multiplied by, so that all have one scale.
        self.descaling, self.gain = self._scales()
        self._samples = samples * self.descaling if np.ptp(self.descaling) else samples
        intervals = self._first("SAMPLE_INTERVAL")
        intervals = np.unique(intervals[intervals > 0])
        require(len(intervals) < 2, f"the traces of {self._name} differ in SAMPLE_INTERVAL")
        self.time = Axis(samples.shape[1], 0.0, float(intervals.sum()) or None, "Time", "s")
        self.delay_fault = self._fault("DELAY")
        self.position_fault = self._fault("SOURCE_LOCATION") or self._fault("RECEIVER_LOCATION")
        locations = np.stack([self._numbers(f"{end}_LOCATION") for end in ("SOURCE", "RECEIVER")])
        self.has_source = all(np.isfinite(each).any() for each in locations)
        self._places, doubt = on_the_map(_filled(locations))
        self._elevations = locations[..., 2] + self._first("DATUM")
        # Map coordinates in millimetres would not fit in the headers, which count from here.
        is_far = np.abs(self._places).max() * _SCALE >= 2**31
        self.origin = complex(*self._places[0, 0]) if is_far else 0j
        self.position_fault = self.position_fault or doubt
        skews, gains, factors = map(self._first, ("SKEW", "FIXED_GAIN", "DESCALING_FACTOR"))
        self.unapplied = ["SKEW"] * bool(np.ptp(skews) > (self.time.d or np.inf) / 2)
        self.unapplied += ["FIXED_GAIN"] * bool(np.ptp(gains) and not np.ptp(factors))

    def _scales(self) -> tuple[Array, float]:
        """Return the factors to volts that differ between the traces, and the one that they share.

        That one changes no result within the record, so the samples do not get it.
        """
        factors, shared = np.ones((len(self._keys), 1)), 1.0
        for key, power in (("DESCALING_FACTOR", 1), ("STACK", -1), ("POLARITY", 1)):
            values = self._numbers(key)[:, :1]
            is_known = np.isfinite(values) & (values != 0)
            if key == "DESCALING_FACTOR" and is_known.any() and not is_known.all():
                warn(f"some traces of {self._name} have no {key}, and get the usual one")
            usual = np.quantile(values[is_known], 0.5, method="higher") if is_known.any() else 1.0
            if np.ptp(values := np.where(is_known, values, usual) ** power):
                factors *= values
            else:
                shared *= values[0, 0]
        return (factors, shared) if np.ptp(factors) else (factors**0, shared * factors[0, 0])

    def _numbers(self, key: str) -> Array:
        """Return a key's first three numbers on each trace: 0 if it has fewer, NaN if none."""
        return np.array([_three_numbers(keys.get(key, "")) for keys in self._keys])

    def _fault(self, key: str) -> str:
        for number, (keys, values) in enumerate(zip(self._keys, self._numbers(key), strict=True)):
            if keys.get(key) and np.isnan(values).any():
                return f"{self._name}: the {key} of trace {number + 1} is not a number"
        return ""

    def _first(self, key: str) -> Array:
        """Return a key's first number on each trace, or 0."""
        return np.nan_to_num(self._numbers(key)[:, 0]).clip(-LONG, LONG)

    def _date_fields(self) -> dict[str, int]:
        date, clock = (self._keys[0].get(f"ACQUISITION_{each}", "") for each in ("DATE", "TIME"))
        fields = {}
        for form in _DATES if date else ():
            with contextlib.suppress(ValueError):
                day = datetime.strptime(date, form).timetuple()
                fields = {"year": day.tm_year, "day": day.tm_yday}
                break
        with contextlib.suppress(ValueError):
            time = datetime.strptime(clock.partition(".")[0], "%H:%M:%S")
            fields |= {"hour": time.hour, "minute": time.minute, "sec": time.second}
        return fields

    def _components(self) -> Array:
        """Return each trace's `trid` as a component if several are named, and else 1."""
        for key in ("COMPONENT", "REGISTRATION_DIRECTION", "RECEIVER"):
            words = ["".join(keys.get(key, "").upper().split()[:1]) for keys in self._keys]
            named = {w: c for w in set(words) for e, c in _COMPONENTS.items() if re.fullmatch(e, w)}
            codes = [named.get(word, 1) for word in words]
            if len(set(codes) - {1}) > 1:
                return np.array(codes)
        return np.ones(len(self._keys), int)

    def chunks(self) -> Iterator[Chunk]:
        headers = Headers.blank(len(self._samples))
        places = self._places - (self.origin.real, self.origin.imag)
        lengths = [*places.transpose(0, 2, 1).reshape(4, -1), *self._elevations]
        for name, values in zip(("sx", "sy", "gx", "gy", "selev", "gelev"), lengths, strict=True):
            headers.put(**{name: np.clip(_SCALE * values, -LONG, LONG)})
        shots, channels = self._first("SHOT_SEQUENCE_NUMBER"), self._first("CHANNEL_NUMBER")
        numbers = 1 + np.arange(len(channels))
        is_numbered = channels.min() > 0 and len(np.unique(channels)) == len(channels)
        kinds = [_TRACE_KINDS.get(keys.get("TRACE_TYPE", "").upper(), 1) for keys in self._keys]
        statics = (1000 * np.nan_to_num(self._numbers("STATIC_CORRECTIONS").T)).clip(-SHORT, SHORT)
        headers.put(tracl=numbers, tracf=channels if is_numbered else numbers)
        headers.put(fldr=np.maximum(shots if shots.all() else shots.max(), 1))
        headers.put(ep=self._first("SOURCE_STATION_NUMBER"), scalco=-_SCALE, scalel=-_SCALE)
        headers.put(**{RECEIVER_STATION: self._first("RECEIVER_STATION_NUMBER")})
        headers.put(trid=np.where(np.equal(kinds, 1), self._components(), kinds))
        headers.put(sstat=statics[0], gstat=statics[1], tstat=statics[2], **self._date_fields())
        yield Chunk(self._samples, headers, self._first("DELAY"))


def _filled(places: Array) -> Array:
    """Return (source or receiver, trace, 3) positions, with the missing ones interpolated."""
    for values in (places[end, :, axis] for end in range(2) for axis in range(3)):
        known = np.flatnonzero(np.isfinite(values))
        values[:] = np.interp(np.arange(len(values)), known, values[known]) if len(known) else 0
    return places


@functools.lru_cache(1024)
def _three_numbers(text: str) -> list[float]:
    """Return the first three numbers of a text.

    One comma within a number is a decimal comma, and any other parts two numbers.
    """
    words = [word.strip(",") for word in text.split()]
    words = [w.replace(",", "." if w.count(",") == 1 and "." not in w else " ") for w in words]
    words, numbers = " ".join(words).split(), list[float]()
    with contextlib.suppress(ValueError):
        numbers += [float(word) for word in words[:2]]
        numbers += [float(word) for word in words[2:3]]
    return [*numbers, 0, 0][:3] if numbers and np.isfinite(numbers).all() else [math.nan] * 3
