"""Text as people save it, and Madagascar's `key=value` words."""

import codecs
import os
import re
from collections.abc import Iterator

from eigenseis.errors import require
from eigenseis.formats.guard import guard

MAX_TEXT_BYTES = 16 << 20
UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_ENCODINGS = ["utf_8", "utf_16", "latin_1"]

_WORD = re.compile(r'(?:[^\s"]+|"[^"\n]*"?)+')
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def decode(raw: bytes) -> str:
    """Return UTF-8, UTF-16 or Western European text, with a plain newline between its lines."""
    from charset_normalizer import from_bytes

    found = from_bytes(raw, threshold=1e9, cp_isolation=_ENCODINGS, preemptive_behaviour=False)
    return re.sub("\r\n?", "\n", re.sub("[\ufeff\x1a]", "", str(found.best())))


def read_text(path: str, most: int = MAX_TEXT_BYTES, may_cut: bool = False) -> str:
    """Return a file of up to `most` bytes, or that much of it if it `may_cut`."""
    guard().reads(path)
    with open(path, "rb") as file:
        raw = file.read(most + (not may_cut))
    require(len(raw) <= most, f"{path} is over the limit of {most >> 20} MiB for a text file")
    text = decode(raw)
    require("\0" not in text, f"{path} is not text in UTF-8, Latin-1, or UTF-16 with its mark")
    return text


def words(text: str) -> list[str]:
    """Split at white space outside double quotes."""
    return _WORD.findall(text)


def pairs(text: str) -> Iterator[tuple[str, str]]:
    """Yield every `key=value` word in order, without its quotes."""
    for word in words(text):
        key, equals, value = word.partition("=")
        if key and equals and '"' not in key:
            yield key, value.replace('"', "")


def printable(text: str) -> str:
    """Return one line in which the bytes of a file name that is not UTF-8 are read as Latin-1."""
    return one_line(decode(text.encode(errors="surrogateescape")))


def one_line(text: str) -> str:
    return _CONTROL.sub(" ", text)


def quoted(text: str) -> str:
    """Return one word that cannot end early or start another key. RSF has no escape for a quote."""
    return '"' + one_line(text).replace('"', "'") + '"'


def number_in(name: str) -> int:
    """Return the last number in a file's name without its ending, or 0."""
    return int(["0", *re.findall(r"[0-9]{1,9}", os.path.splitext(os.path.basename(name))[0])][-1])


def counted(count: int, noun: str) -> str:
    """Return "1 shot" or "2 shots"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listed(names: list[str], most: int = 10) -> str:
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
