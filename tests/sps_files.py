"""SPS records for the tests, in revision 0 or 2.1."""


def _line(line, is_new):
    return f"{line:10.2f}" if is_new else f"L{line:<15}"


def _point(point, is_new):
    return f"{point:10.2f}" if is_new else f"{point:8g}"


def point(letter, line, number, place, height, is_new, code="G1", index=1, static=0, depth=0):
    name = _line(line, is_new) + _point(number, is_new) + "  " * is_new + f"{index}{code}"
    near = f"{static:4}{depth:4.1f}{0:4}{round(2 * depth):2}{0:{6 if is_new else 4}.1f}"
    return f"{letter}{name}{near}{place.real:9.1f}{place.imag:10.1f}{height:6.1f}"


def relation(record, source, channels, line, receivers, is_new, tape=1):
    """The `source` is a line and a point. `channels` and `receivers` are a first and a last."""
    width = 5 if is_new else 4
    return (
        f"X{tape:6}{record:{8 if is_new else 4}}11"
        f"{_line(source[0], is_new)}{_point(source[1], is_new)}1"
        f"{channels[0]:{width}}{channels[1]:{width}}1{_line(line, is_new)}"
        f"{_point(receivers[0], is_new)}{_point(receivers[1], is_new)}1"
    )
