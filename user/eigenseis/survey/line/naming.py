"""Saying which file of a folder a fault or a warning is about."""

import contextlib
import os
import warnings
from collections.abc import Callable, Iterator
from typing import TypeVar

from eigenseis.errors import FAULTS, InputError, described, warn

Item = TypeVar("Item")
Context = contextlib.AbstractContextManager[None]


@contextlib.contextmanager
def naming(path: str, tell: Callable[[str], object] = warn) -> Iterator[None]:
    """Name the file in a fault of some work, and in its warnings, which `tell` gets at its end."""

    def named(text: str) -> str:
        is_named = os.path.basename(path) in text.split(", and that of")[0]
        return text if is_named else f"{path}: {text}"

    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield
    except FAULTS as fault:
        raise InputError(named(described(fault))) from fault
    finally:
        for each in caught:
            tell(named(str(each.message)))


def each_within(context: Callable[[], Context], items: Iterator[Item]) -> Iterator[Item]:
    """Yield items that are each made in a context, which the caller's own work stays out of."""
    while True:
        item = None
        with context():
            item = next(items, None)
        if item is None:
            return
        yield item
