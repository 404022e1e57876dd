"""A Madagascar command line: `key=value` words and `par=` files, of which the last wins."""

import difflib
import os
from collections.abc import Collection, Iterable
from typing import NamedTuple

from eigenseis.errors import require, warn
from eigenseis.formats.text import pairs, read_text, words

#: Keys that any Madagascar program takes, or that its drivers add.
FRAMEWORK_KEYS = ("par", "datapath", "out", "--out", "--readwrite", "--dryrun", "icpu", "ncpu")
#: These go by the shots' numbers or make one file of all, so the line cannot be cut into pieces.
OF_THE_LINE = ("settings", "shots", "geometry", "stack", "raw")
#: What Madagascar's own programs call a file of trace headers.
_HEADER_KEYS = ("head", "header")


class Arguments(NamedTuple):
    values: dict[str, str]
    #: Keys from the command line itself; a par file often serves several programs.
    typed: list[str]
    files: list[str]


def parse(command_line: Iterable[str], known: Collection[str] = ()) -> Arguments:
    """Return the values. If any keys are `known`, each other one that is typed gets a warning."""
    arguments = Arguments({}, [], [])
    for word in command_line:
        key, equals, value = word.partition("=")
        require(key and equals, f"{word!r} is not key=value; the input comes on stdin, with <")
        arguments.typed.append(key)
        is_quoted = len(value) > 1 and value[0] == value[-1] == '"'
        _enter(arguments, key, value[1:-1] if is_quoted else value, ())
    for key in dict.fromkeys(arguments.typed if known else ()):
        if key in _HEADER_KEYS:
            warn(f"{key}= is ignored: give the trace headers of sfsegyread as tfile=")
        elif key not in known and key not in FRAMEWORK_KEYS:
            nearest = difflib.get_close_matches(key.lower(), known, 1, 0)[0]
            warn(f"unknown parameter {key}= is ignored; the nearest is {nearest}=")
    return arguments


def _enter(arguments: Arguments, key: str, value: str, reading: tuple[str, ...]) -> None:
    if key != "par":
        arguments.values[key] = value
        return
    path = os.path.realpath(value)
    require(path not in reading, f"par={value} includes itself")
    require(len(arguments.files) < 100, "par= files are over the limit of 100")
    arguments.files.append(value)
    for line in read_text(value).split("\n"):
        for inner_key, inner_value in pairs(_tidied(line)):
            _enter(arguments, inner_key, inner_value, (*reading, path))


def _tidied(line: str) -> str:
    """Return the line without its comment, and with `key = value` closed up for Madagascar."""
    text, is_open = "", False
    for word in words(line):
        if word.startswith("#"):
            break
        joins = word.startswith("=") or (is_open and "=" not in word)
        text += word if joins else f" {word}"
        is_open = word.endswith("=")
    return text
