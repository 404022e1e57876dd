"""One module for each program: its manual, its parameters, and its call of a method."""

from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from eigenseis.declare.program import Program

NAMES = ("ssatx", "slssa", "svdfd", "lpdecon", "ftx", "eigmag", "eigfilt")


def load(name: str) -> "type[Program]":
    return getattr(import_module(f"{__name__}.{name}"), name.capitalize())


def main(name: str) -> int:
    from eigenseis.cli.command import command

    return command(f"sf{name}", name)


sfssatx, sfslssa, sfsvdfd, sflpdecon, sfftx, sfeigmag, sfeigfilt = (
    partial(main, name) for name in NAMES
)
