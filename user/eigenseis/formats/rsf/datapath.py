"""Madagascar's rules for where the binary of an RSF file goes, and where it is found."""

import filecmp
import os
import platform
import zlib

from eigenseis.formats.guard import guard, identity
from eigenseis.formats.text import pairs, read_text, words


def data_path(given: str | None = None) -> str | None:
    """Return the prefix of binaries' names; None if nothing sets it."""
    near = given or _from_file(".datapath") or os.environ.get("DATAPATH")
    return near or _from_file(os.path.expanduser("~/.datapath"))


def _from_file(path: str) -> str | None:
    if not os.path.isfile(path):
        return None
    by_host = {}
    for line in read_text(path).splitlines():
        if prefix := dict(pairs(line)).get("datapath"):
            first = words(line)[0]
            by_host["" if "=" in first else first] = prefix
    return by_host.get(platform.node()) or by_host.get("")


def binary_name(header: str, given_path: str | None) -> str:
    """Return the binary for the header at this absolute path; never another file of the run."""
    folder, base = os.path.split(header)
    is_here = identity(folder) == identity(os.getcwd())
    prefix = data_path(given_path)
    # A header could not name a binary that has a quote or a line break in its name.
    stem = "".join("_" if letter == '"' or letter < " " else letter for letter in base)
    stem = (prefix or ("./" if is_here else os.path.join(folder, ""))) + stem
    if not is_here:
        stem = os.path.abspath(stem)
    name, tag = stem + "@", zlib.crc32(os.fsencode(header))
    # Under a data path, the plain name belongs to the current folder's header of that name.
    taken = bool(prefix) and not is_here
    while taken or guard().is_taken(name):
        name, tag, taken = f"{stem}.{tag:08x}@", tag + 1, False
    return name


def find_binary(name: str, header: str | None) -> str | None:
    """Return the file that a header's `in=` stands for, or None if there is none.

    The header's own folder comes first, since a namesake in the current folder is another file.
    """
    folder = os.path.dirname(header or "")
    for spelling in (name, os.fsdecode(name.encode("latin-1", "replace"))):
        beside = os.path.join(folder, spelling.replace("\\", "/").rpartition("/")[2])
        paths = [os.path.join(folder, spelling), spelling, beside]
        found = [path for path in paths if os.path.exists(path) and not os.path.isdir(path)]
        if found:
            is_moved = header and beside in found and _is_taken_over(found[0], header)
            return beside if is_moved else found[0]
    return None


def _is_taken_over(binary: str, header: str) -> bool:
    """Return whether this binary now belongs to another header, which lies beside it.

    That happens when a folder is renamed, and a later run writes to its old name.
    """
    owner = binary.removesuffix("@")
    return owner != binary and os.path.isfile(owner) and not filecmp.cmp(owner, header, False)
