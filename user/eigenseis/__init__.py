"""Eigenimage and singular-spectrum filters for seismic data.

Each program is a function here, on arrays shaped ``(..., trace, time)``::

    data, header = eigenseis.read("shots.rsf")
    clean = eigenseis.ftx(data, header=header)
    eigenseis.write("clean.rsf", clean, header)

The names in ``__all__``, ``eigenseis.proj`` and ``eigenseis.m8r`` are the public interface; the
rest may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from eigenseis.version import VERSION

__version__ = VERSION
__all__ = ["eigfilt", "eigmag", "ftx", "lpdecon", "slssa", "ssatx", "svdfd"]
__all__ += ["example", "like", "plot", "read", "write"]

if TYPE_CHECKING:
    from eigenseis.examples import example
    from eigenseis.files import like, read, write
    from eigenseis.plotting import plot
    from eigenseis.signatures import eigfilt, eigmag, ftx, lpdecon, slssa, ssatx, svdfd
else:
    # Loaded on first use, so that a program in a pipe imports only its own method.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'eigenseis' has no attribute {name!r}")
        from eigenseis.programs import NAMES, load

        if name not in NAMES:
            home = {"example": "examples", "plot": "plotting"}.get(name, "files")
            return getattr(import_module(f"eigenseis.{home}"), name)
        made = import_module("eigenseis.run.function").as_function(load(name))
        return globals().setdefault(name, made)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
