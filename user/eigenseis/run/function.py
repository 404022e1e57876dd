"""A program as a Python function on arrays."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from eigenseis.declare import Program, Source
from eigenseis.declare.manual import docstring
from eigenseis.declare.parameters import parameters_of
from eigenseis.errors import require
from eigenseis.formats.arrays.headers import take_header
from eigenseis.formats.arrays.labelled import source_of
from eigenseis.formats.arrays.plain import plain_header
from eigenseis.formats.guard import guarding
from eigenseis.formats.stream import Stream, file_name
from eigenseis.run.log import Choices
from eigenseis.run.outputs import Destination
from eigenseis.run.start import run
from eigenseis.survey.grouping import Hints
from eigenseis.survey.opening import open_source, understood
from eigenseis.threads import single_threaded_blas


def _called(program: Program, data: Any, header: Any) -> tuple[list[Any], Choices]:
    """Return a function's results, and what was chosen and found."""
    path, is_folder = file_name(data), program.files is not None or program.into is not None
    require(data is None or not is_folder, "give the data or files=, and not both")
    is_array = not (path or is_folder)
    require(header is None or is_array, "header= is for an array: a file has its own")
    require(header is None or isinstance(header, Mapping), "header= must be as `read` gives it")
    if data is None and is_array:
        raise TypeError("the data is missing: give an array or a path, or files=")
    array = source_of(data) if is_array else None
    if array and header is not None:
        take_header(array, plain_header(header))

    def opened(hints: Hints) -> Source:
        return understood(array, hints) if array else open_source(Stream.open(str(path)), hints)

    results, choices = run(program, opened, Destination())
    return [array.as_given(each) if array else each for each in results], choices


def as_function(kind: type[Program]) -> Callable[..., Any]:
    def function(
        data: Any = None, /, *none: Any, header: Any = None, chosen: bool = False, **parameters: Any
    ) -> Any:
        signature.bind(data, *none, **parameters)
        with guarding(), single_threaded_blas():
            results, choices = _called(kind(**parameters), data, header)
        results += [choices] * chosen
        return results[0] if len(results) == 1 else tuple(results)

    keyword = partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    known = parameters_of(kind).items()
    keywords = [keyword(name, default=e.default, annotation=e.annotation) for name, e in known]
    keywords.insert(0, keyword("header", default=None, annotation="Mapping[str, Any] | None"))
    keywords.append(keyword("chosen", default=False, annotation="bool"))
    first = inspect.Parameter("data", inspect.Parameter.POSITIONAL_ONLY, default=None)
    signature = inspect.Signature([first, *keywords])
    vars(function)["__signature__"] = signature
    function.__name__ = function.__qualname__ = kind.name().removeprefix("sf")
    function.__module__, function.__doc__ = "eigenseis", docstring(kind)
    return function
