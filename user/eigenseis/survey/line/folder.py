"""Which files of a folder are seismic data, and which other files those need."""

import contextlib
import glob
import os
import re
from typing import Any

from eigenseis.errors import InputError, require, warn
from eigenseis.formats.guard import STANDARD_OUTPUT, guard, identity
from eigenseis.formats.recognise import is_text
from eigenseis.formats.rsf.datapath import find_binary
from eigenseis.formats.rsf.header import Header
from eigenseis.formats.segy.joined_text import files_in
from eigenseis.formats.segy.layout import TEXT_BYTES
from eigenseis.formats.stream import Stream, file_name
from eigenseis.formats.targets import format_named
from eigenseis.formats.text import listed

#: The first bytes of pictures, PDF files and office documents.
_DOCUMENTS = re.compile(rb"\x89PNG|\xff\xd8\xff[\xe0\xe1]|%PDF|PK\x03\x04|\xd0\xcf\x11\xe0")


def folder_inputs(files: Any, name: str = "files") -> list[str]:
    """Return the inputs that a parameter such as `files=` stands for, in natural order.

    So 9.dat comes before 10.dat. The files that are skipped get a warning.
    """
    files = [files] if file_name(files) else files
    given = [os.path.expanduser(str(file_name(each))) for each in files]
    matches = {os.path.normpath(path) for pattern in given for path in _matches(pattern, name)}
    # The shell has made the run's own output, and emptied it, before the pattern is read.
    own = {path for path in matches if guard().output_at(path) == STANDARD_OUTPUT}
    if own := {path for path in own if not os.path.getsize(path)}:
        warn(f"skipped, as this run's own output: {listed(list(own))}")
        matches -= own
    keys = {path: _header_keys(path) for path in matches}
    named = (find_binary(each["in"], path) for path, each in keys.items() if each and "in" in each)
    binaries = [path for path in named if path]
    of_binaries = set(map(identity, binaries))
    paths, skipped = list[str](), list[str]()
    for path in sorted(matches, key=lambda path: (_natural(path), path)):
        is_header = {"n1", "in"} <= (keys[path] or {}).keys()
        if identity(path) in of_binaries and not is_header:
            continue
        # A file with a format's ending is meant as data, so it fails if it holds none.
        is_other = keys[path] is not None and not (is_header or format_named(path))
        # Picks and notes end in .dat too, but an empty file is a record that failed.
        is_other = is_other and not (path.lower().endswith(".dat") and not os.path.getsize(path))
        is_special = os.path.exists(path) and not (os.path.isfile(path) or path in given)
        (skipped if is_other or is_special else paths).append(path)
    require(paths, f"{name}= names no file{' that holds seismic data' if matches else ''}")
    if skipped:
        warn(f"skipped, as no seismic data: {listed(skipped)}")
    if lines := [path for path in filter(os.path.isfile, paths) if _is_joined_from(path, paths)]:
        warn(f"skipped, as joined from these files before: {listed(lines)}")
        paths = [path for path in paths if path not in lines]
    guard().reads(*paths, *binaries)
    return paths


def _is_joined_from(path: str, paths: list[str]) -> bool:
    with contextlib.suppress(OSError), open(path, "rb") as file:
        own = {os.path.basename(each) for each in files_in(file.read(TEXT_BYTES))}
        return bool(own) and any(os.path.basename(e) in own for e in paths if e != path)
    return False


def _matches(pattern: str, name: str) -> list[str]:
    """Return the files of a pattern or a folder. A name that exists is taken literally."""
    literal = pattern
    while literal and not os.path.lexists(literal):
        literal = os.path.dirname(literal)
    wild = glob.escape(literal) + pattern[len(literal) :]
    found = glob.glob(os.path.join(wild, "*") if os.path.isdir(pattern) else wild, recursive=True)
    # A name that ends in @ is the binary of an RSF header, and .part is an unfinished output.
    found = [path for path in found if not (os.path.isdir(path) or path.endswith(("@", ".part")))]
    require(found, f"{name}{' ' if ' ' in name else '='}{pattern} matches no file")
    return found


def _natural(path: str) -> list[Any]:
    return [int(w) if at % 2 else w.lower() for at, w in enumerate(re.split(r"([0-9]+)", path))]


def _header_keys(path: str) -> dict[str, str] | None:
    """Return the RSF keys of a text file, none of a document, and None of any other file."""
    if not os.path.isfile(path):
        return None
    with contextlib.suppress(OSError), open(path, "rb") as file:
        # Not through the guard: the file may be no input, but an earlier run's report.
        stream = Stream(file, path, path)
        if _DOCUMENTS.match(stream.peek(4)):
            return {}
        if is_text(stream):
            with contextlib.suppress(InputError):
                return {} if stream.peek(1) == b"<" else Header.read(stream).keys
            return {}
    return None
