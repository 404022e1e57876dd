"""The sample formats of SEG-Y."""

import numpy as np

from eigenseis.arrays import Array

IBM, INTEGER, FIXED_POINT, IEEE, DOUBLE = 1, 2, 4, 5, 6
#: The largest numbers that two and four bytes hold.
SHORT, LONG = 2**15 - 1, 2**31 - 1
#: Format code: NumPy's kind of number, and its bytes.
FORMATS = {IBM: ("u", 4), FIXED_POINT: ("u", 4), IEEE: ("f", 4), DOUBLE: ("f", 8)}
FORMATS |= {code: ("i", size) for code, size in {8: 1, 3: 2, 7: 3, INTEGER: 4, 9: 8}.items()}
FORMATS |= {code: ("u", size) for code, size in {16: 1, 11: 2, 15: 3, 10: 4, 12: 8}.items()}

# What one unit of an IBM fraction is worth, by the byte that holds its sign and exponent.
_IBM_UNIT = np.concatenate([sign * 16.0 ** np.arange(-70, 58) for sign in (1, -1)])


def decode(raw: Array, code: int, order: str) -> Array:
    """Return numbers in native byte order from (trace, byte) rows."""
    kind, size = FORMATS[code]
    if size == 3:
        wide = np.zeros((len(raw), raw.shape[1] // 3, 4), np.uint8)
        high_bytes = slice(0, 3) if order == ">" else slice(1, 4)
        wide[..., high_bytes] = raw.reshape(len(raw), -1, 3)
        return wide.view(f"{order}{kind}4")[..., 0] >> 8
    numbers = raw.view(f"{order}{kind}{size}").astype(f"{kind}{size}")
    if code != IBM:
        return numbers
    # Not segyio's conversion: that misreads the unnormalised fractions of some recorders.
    with np.errstate(over="ignore"):
        return (_IBM_UNIT.take(numbers >> 24) * (numbers & 0xFFFFFF)).astype(np.float32)


def encode(samples: Array, code: int, order: str) -> Array:
    """Return (trace, byte) rows in a floating-point format, or as 4-byte integers."""
    if code != IBM:
        return samples.astype("{}{}{}".format(order, *FORMATS[code]), order="C").view(np.uint8)
    mantissa, power_of_2 = np.frexp(np.abs(samples))
    power_of_16 = (power_of_2 + 3) >> 2
    fraction = np.rint(np.ldexp(mantissa, 24 + power_of_2 - 4 * power_of_16)).astype(np.uint32)
    bits = fraction | (power_of_16 + 64).astype(np.uint32) << 24
    bits |= (samples < 0).astype(np.uint32) << 31
    bits *= fraction > 0
    return bits.astype(f"{order}u4", order="C").view(np.uint8)


def scatter(raw: Array, order: str) -> float:
    """Return how unlike real IEEE samples these are. The wrong byte order makes it large.

    It scatters the exponents. Of whole numbers, whose last bytes are zero, it makes them all tiny.
    """
    words = raw.reshape(-1).view(f"{order}u4")
    exponents = (words[words << 1 != 0] >> 23 & 0xFF).astype(float)
    count = max(len(exponents), 1)
    return np.abs(np.diff(exponents)).sum() / count + 100 * ((exponents < 2).sum() / count) ** 2


def is_ieee(raw: Array, order: str) -> bool:
    """Return whether (trace, byte) samples that are called IBM are IEEE.

    An IBM fraction should not start with a zero digit, and about one IEEE number in twelve does.
    Some recorders leave IBM fractions so too, but then the traces are smoother read as IBM.
    """
    words = raw.view(f"{order}u4")
    fractions = words[words << 1 != 0] & 0xF00000
    if len(fractions) < 100 or not 0.02 < np.mean(fractions == 0) < 0.3:
        return False
    readings = [decode(raw, code, order) for code in (IEEE, IBM)]
    if not np.isfinite(readings[0]).all():
        return False
    # By rank, since either misreading keeps the order of most sizes and changes only their scale.
    ranks = (each.argsort(axis=1).argsort(axis=1) for each in readings)
    as_ieee, as_ibm = (np.abs(np.diff(each)).mean() for each in ranks)
    return bool(as_ieee < 1.01 * as_ibm)
