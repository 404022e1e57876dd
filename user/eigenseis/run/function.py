"""A program as a Python function on arrays."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from eigenseis.declare.manual import docstring
from eigenseis.declare.parameters import parameters_of
from eigenseis.declare.program import Program
from eigenseis.errors import require
from eigenseis.formats.arrays.labelled import source_of
from eigenseis.formats.arrays.plain import ArraySink
from eigenseis.formats.stream import Stream, file_name
from eigenseis.run.loop import run
from eigenseis.run.outputs import Destination
from eigenseis.survey.opening import open_source, understood
from eigenseis.threads import single_threaded_blas


def as_function(kind: type[Program]) -> Callable[..., Any]:
    def function(data: Any = None, /, *none: Any, chosen: bool = False, **parameters: Any) -> Any:
        signature.bind(data, *none, **parameters)
        program, path = kind(**parameters), file_name(data)
        require(
            data is None or not (program.files or program.into),
            "give the data or files=, and not both",
        )
        if program.into is not None:
            from eigenseis.run.folder import FolderRun

            folder = FolderRun(program, (), is_command=False)
            with single_threaded_blas():
                return (folder.run(), folder.choices) if chosen else folder.run()
        array = None
        if program.files is not None:
            from eigenseis.run.folder import joined

            source = joined(program)
        elif data is None:
            raise TypeError("the data is missing: give an array or a path, or files=")
        elif path is None:
            array = source_of(data)
            source = understood(array, program.hints())
        else:
            source = open_source(Stream.open(path), program.hints())
        try:
            with single_threaded_blas():
                sinks, choices = run(program, source, Destination())
        finally:
            source.close()
        results: list[Any] = [
            sink.array() for sink in sinks.values() if isinstance(sink, ArraySink)
        ]
        if array:
            results = [array.as_given(result) for result in results]
        if chosen:
            results.append(choices)
        return results[0] if len(results) == 1 else tuple(results)

    keyword = partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    keywords = [
        keyword(name, default=parameter.default, annotation=parameter.annotation)
        for name, parameter in parameters_of(kind).items()
    ]
    keywords.append(keyword("chosen", default=False, annotation="bool"))
    first = inspect.Parameter("data", inspect.Parameter.POSITIONAL_ONLY, default=None)
    signature = inspect.Signature([first, *keywords])
    vars(function)["__signature__"] = signature
    function.__name__ = function.__qualname__ = kind.name().removeprefix("sf")
    function.__module__, function.__doc__ = "eigenseis", docstring(kind)
    return function
