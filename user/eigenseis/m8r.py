"""Madagascar's `m8r`, with our programs among its filters: ``from eigenseis import m8r``."""

import os
import sysconfig
from typing import Any

from eigenseis.flows.madagascar import stock_module
from eigenseis.programs import NAMES

_stock = stock_module("m8r")
if _stock is None:
    raise ImportError("m8r comes with Madagascar: set RSFROOT")

# m8r runs a program that is not in $RSFROOT/bin by its bare name.
os.environ["PATH"] = os.pathsep.join([os.environ.get("PATH", ""), sysconfig.get_path("scripts")])


def __getattr__(name: str) -> Any:
    return __getattr__("Filter")(name) if name in NAMES else getattr(_stock, name)
