"""How much each constant matters: `constants.py [folder ...]`.

Every number in methods/ or dsp/ is made smaller and larger by a third, one at a time. Those are the
numbers that are named at the top of a file, also within a tuple or a table, and the bare ones
inside functions. The mean, the worst and the best change of the folder's scores in `sensitivity.py`
are printed.
"""

import ast
import gc
import importlib
import multiprocessing
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import eigenseis
from layout import table
from sensitivity import SCORES, Score

FACTORS = (0.67, 1.5)
#: Numbers that are mostly the form of an equation, such as a half, a square or an axis.
_PLAIN = (0, 0.5, 1, 2)
#: The way to a number: its module, its name, and its place in what has that name. A bare number has
#: no name, and its place is its line and its column.
Constant = tuple[str, str, tuple[Any, ...]]
_scores: list[Score] = []


def constants(folder: str) -> Iterator[Constant]:
    outside = {"dsp": "eigenseis.dsp", "groundroll": "eigenseis.methods.shot_noise.groundroll"}
    package = outside.get(folder, f"eigenseis.methods.{folder}")
    for path in sorted(
        Path(eigenseis.__file__).parents[1].joinpath(*package.split(".")).glob("*.py")
    ):
        module = importlib.import_module(f"{package}.{path.stem}")
        for node in ast.parse(path.read_text()).body:
            for each in ast.walk(node.targets[0]) if isinstance(node, ast.Assign) else ():
                if isinstance(each, ast.Name):
                    places = _places(getattr(module, each.id))
                    yield from ((module.__name__, each.id, place) for place in places)
        for bare in _bare_numbers(ast.parse(path.read_text())):
            yield module.__name__, "", (bare.lineno, bare.col_offset)


def _bare_numbers(tree: ast.AST) -> list[ast.Constant]:
    """Return the numbers that are written inside functions."""
    functions = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
    nodes = {each: None for node in functions for line in node.body for each in ast.walk(line)}
    return [
        node
        for node in nodes
        if isinstance(node, ast.Constant) and type(node.value) in (int, float)
        if node.value not in _PLAIN
    ]


def _scale_bare(home: str, place: tuple[Any, ...], factor: float) -> None:
    """Give the module's functions new code, in which the number at `place` is scaled."""
    path = str(sys.modules[home].__file__)
    tree = ast.parse(Path(path).read_text())
    for node in _bare_numbers(tree):
        if (node.lineno, node.col_offset) == place:
            node.value = scaled(node.value, (), factor)
    codes = [compile(tree, path, "exec")]
    for code in codes:
        codes += [each for each in code.co_consts if isinstance(each, CodeType)]
    by_start = {(code.co_name, code.co_firstlineno): code for code in codes}
    for function in gc.get_objects():
        if isinstance(function, FunctionType) and function.__code__.co_filename == path:
            function.__code__ = by_start[
                function.__code__.co_name, function.__code__.co_firstlineno
            ]
        elif hasattr(type(function), "cache_clear"):
            function.cache_clear()


def _places(value: Any) -> Iterator[tuple[Any, ...]]:
    if isinstance(value, int | float | range | np.ndarray):
        yield ()
    elif isinstance(value, tuple | dict):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from ((key, *rest) for rest in _places(part))


def scaled(value: Any, place: tuple[Any, ...], factor: float) -> Any:
    """A copy of `value`, with the number at `place` times the factor."""
    if isinstance(value, range):
        return range(value.start, round(value.stop * factor))
    if not place:
        return round(value * factor) if isinstance(value, int) else value * factor
    key, part = place[0], scaled(value[place[0]], place[1:], factor)
    if isinstance(value, dict):
        return value | {key: part}
    return getattr(value, "_make", tuple)((*value[:key], part, *value[key + 1 :]))


def _measured(constant: Constant, factor: float) -> list[float] | None:
    """Return the scores with one number scaled, also in the modules that imported its name.

    Each call needs a process of its own.
    """
    home, name, place = constant
    if not name:
        _scale_bare(home, place, factor)
    value = getattr(sys.modules[home], name, None)
    for title, module in list(sys.modules.items()) if name else ():
        is_borrowed = title.startswith("eigenseis.") and not name.startswith("_")
        if (title == home or is_borrowed) and vars(module).get(name) is value:
            setattr(module, name, scaled(value, place, factor))
    try:
        return [score() for score in _scores]
    except (ValueError, LookupError, TypeError, ArithmeticError):
        return None


def _summary(scores: list[float] | None, usual: list[float]) -> str:
    if scores is None:
        return "does not run"
    changes = np.subtract(scores, usual)
    return f"{changes.mean():+.2f}, {changes.min():+.2f}, {changes.max():+.2f}"


def main(folders: list[str]) -> None:
    if unknown := set(folders) - set(SCORES):
        sys.exit(f"no folder {', '.join(unknown)}: choose from {', '.join(SCORES)}")
    threadpool_limits(1)
    for folder in folders or SCORES:
        _scores[:] = SCORES[folder]()
        usual, found = [score() for score in _scores], list(constants(folder))
        with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
            jobs = [(constant, factor) for constant in found for factor in FACTORS]
            results = iter(pool.starmap(_measured, jobs, 1))
        rows = {
            f"{module.rpartition('.')[2]}.{name}{''.join(f'[{key}]' for key in place)}": {
                f"times {factor}": _summary(next(results), usual) for factor in FACTORS
            }
            for module, name, place in found
        }
        print(table(folder, rows), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
