"""Madagascar's rules for where the binary of an RSF file goes."""

import os
import zlib
from collections.abc import Sequence

from eigenseis.formats.rsf.header import host_name
from eigenseis.formats.stream import same_file
from eigenseis.formats.text import pairs, read_text, words


def data_path(given: str | None = None) -> str | None:
    """The prefix of binaries' names; None if nothing sets it."""
    return (
        given
        or _from_file(".datapath")
        or os.environ.get("DATAPATH")
        or _from_file(os.path.expanduser("~/.datapath"))
    )


def _from_file(path: str) -> str | None:
    if not os.path.isfile(path):
        return None
    by_host = {}
    for line in read_text(path).splitlines():
        if prefix := dict(pairs(line)).get("datapath"):
            first = words(line)[0]
            by_host["" if "=" in first else first] = prefix
    return by_host.get(host_name()) or by_host.get("")


def binary_name(header: str, given_path: str | None, spared: Sequence[str]) -> str:
    """The binary for the header at this absolute path; never one of the `spared` files."""
    folder, base = os.path.split(header)
    is_here = same_file(folder, os.getcwd())
    prefix = data_path(given_path)
    # A header could not name a binary that has a quote or a line break in its name.
    stem = "".join("_" if letter == '"' or letter < " " else letter for letter in base)
    stem = (prefix or ("./" if is_here else os.path.join(folder, ""))) + stem
    if not is_here:
        stem = os.path.abspath(stem)
    name, tag = stem + "@", zlib.crc32(os.fsencode(header))
    # Under a data path, the plain name belongs to the current folder's header of that name.
    taken = bool(prefix) and not is_here
    while taken or any(same_file(name, path) for path in spared):
        name, tag, taken = f"{stem}.{tag:08x}@", tag + 1, False
    return name
