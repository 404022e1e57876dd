"""Madagascar's own Python modules, which are not on the path until it is set up in the shell."""

import glob
import importlib
import os
import sys
from types import ModuleType


def stock_module(name: str) -> ModuleType | None:
    """Return a module such as `rsf.proj`, or None if there is no Madagascar."""
    if root := os.environ.get("RSFROOT"):
        packages = glob.glob(os.path.join(glob.escape(root), "lib*/python*/*-packages/rsf"))
        sys.path += {os.path.dirname(package) for package in packages} - set(sys.path)
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name in (name, name.partition(".")[0]):
            return None
        raise
