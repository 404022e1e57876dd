"""The sample formats of SEG-Y."""

import numpy as np

from eigenseis.arrays import Array

IBM, FIXED_POINT, IEEE, DOUBLE = 1, 4, 5, 6
#: Format code: NumPy's kind of number, and its bytes.
FORMATS = {
    IBM: ("u", 4),
    2: ("i", 4),
    3: ("i", 2),
    FIXED_POINT: ("u", 4),
    IEEE: ("f", 4),
    DOUBLE: ("f", 8),
    7: ("i", 3),
    8: ("i", 1),
    9: ("i", 8),
    10: ("u", 4),
    11: ("u", 2),
    12: ("u", 8),
    15: ("u", 3),
    16: ("u", 1),
}

# What one unit of an IBM fraction is worth, by the byte that holds its sign and exponent.
_IBM_UNIT = np.concatenate([sign * 16.0 ** np.arange(-70, 58) for sign in (1, -1)])


def output_format(code: int) -> int:
    return code if code in (IBM, DOUBLE) else IEEE


def decode(raw: Array, code: int, order: str) -> Array:
    """Numbers in native byte order from (trace, byte) rows."""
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
    """(trace, byte) rows in a floating-point format."""
    if code != IBM:
        return samples.astype(f"{order}f{FORMATS[code][1]}", order="C").view(np.uint8)
    mantissa, power_of_2 = np.frexp(np.abs(samples))
    power_of_16 = (power_of_2 + 3) >> 2
    fraction = np.rint(np.ldexp(mantissa, 24 + power_of_2 - 4 * power_of_16)).astype(np.uint32)
    bits = fraction | (power_of_16 + 64).astype(np.uint32) << 24
    bits |= (samples < 0).astype(np.uint32) << 31
    bits *= fraction > 0
    return bits.astype(f"{order}u4", order="C").view(np.uint8)
