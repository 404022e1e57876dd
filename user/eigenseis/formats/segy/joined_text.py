"""The text header of a joined line: its count of traces, the commands it went through, its files.

A later program of a pipe cannot tell a line that stops short from a whole one, but for that count.
"""

import re
import textwrap

from eigenseis.formats.segy.layout import CARD_WIDTH, FREE_CARDS, Layout
from eigenseis.formats.text import counted

_JOINED, _COMMANDS, _FILES = "Joined by eigenseis", "The commands:", "The files:"
_COUNT = re.compile(r"Traces in this line: (\d+|not counted)")
#: The list of files takes up to this many lines, and this many are kept for the commands.
_MOST_LISTED, _FOR_COMMANDS = 12, 8


def wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, CARD_WIDTH - len("C 1 "), break_on_hyphens=False)


def is_joined(layout: Layout) -> bool:
    first = layout._replace(preamble=layout.preamble[:CARD_WIDTH])
    return "".join(first.text()).startswith(_JOINED)


def as_joined(layout: Layout, paths: list[str], count: int, old: list[str]) -> tuple[Layout, int]:
    """Return the layout with a new text, and how many lines of the `old` one find no room."""
    files = wrapped(" ".join(paths))
    if len(files) > _MOST_LISTED:
        files[_MOST_LISTED - 1 :] = [f"and so on, to {paths[-1]}"]
    lines = [f"{_JOINED} from {counted(len(paths), 'file')}", f"Traces in this line: {count}"]
    lines += [_COMMANDS, _FILES, *files]
    room = FREE_CARDS - _FOR_COMMANDS - len(lines) - 1
    lines += ["The first file's text:", *old[:room]] if old else []
    return layout.with_text(lines).with_count(count), len(old[room:])


def files_in(text: bytes) -> list[str]:
    """Return the words of a joined line's text header from its list of files on."""
    lines = layout.text() if is_joined(layout := Layout(">", ">", 0, 0, None, text)) else []
    return " ".join(lines[lines.index(_FILES) + 1 :]).split() if _FILES in lines else []


def commands_in(layout: Layout) -> list[str]:
    text = " ".join(layout.text()).partition(_COMMANDS)[2].partition(_FILES)[0].strip()
    return re.split(r" (?=sf[a-z]+(?: |$))", text) if is_joined(layout) and text else []


def count_of(layout: Layout) -> int | None:
    found = _COUNT.fullmatch("".join(layout.text()[1:2])) if is_joined(layout) else None
    return int(found[1]) if found and found[1].isdigit() else None


def recounted(layout: Layout, count: int | None) -> Layout:
    """Return the layout for another number of traces, which is None if it is not known."""
    if count_of(layout) is not None:
        lines = layout.text()
        lines[1] = f"Traces in this line: {count or 'not counted'}"
        layout = layout.with_text(lines)
    return layout.with_count(count or 0)


def with_command(layout: Layout, command: str) -> Layout:
    """Return a joined line's layout with one more command. Any other keeps its text."""
    lines = layout.text()
    if not is_joined(layout) or _FILES not in lines:
        return layout
    at = lines.index(_FILES)
    return layout.with_text([*lines[:at], *wrapped(command), *lines[at:]])
