"""A program as a Python function on arrays."""

import inspect
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, cast

import numpy as np

from eigenseis.formats.detect import open_source
from eigenseis.formats.memory import ArraySink, ArraySource
from eigenseis.formats.stream import Stream
from eigenseis.formats.whole import file_name
from eigenseis.run.loop import run
from eigenseis.run.manual import docstring
from eigenseis.run.outputs import Destination
from eigenseis.run.parameters import parameters_of
from eigenseis.run.program import Program
from eigenseis.threads import single_threaded_blas

Keywords = ParamSpec("Keywords")


def as_function(make: Callable[Keywords, Program]) -> Callable[Concatenate[Any, Keywords], Any]:
    kind = cast(type[Program], make)

    def function(data: Any, /, *none: Keywords.args, **parameters: Keywords.kwargs) -> Any:
        signature.bind(data, *none, **parameters)
        program = make(*none, **parameters)
        path = file_name(data)
        source = (
            ArraySource(np.asarray(data))
            if path is None
            else open_source(Stream.open(path), program.key)
        )
        try:
            with single_threaded_blas():
                sinks = run(program, source, Destination())
        finally:
            source.close()
        arrays = [sink.array() for sink in sinks.values() if isinstance(sink, ArraySink)]
        return arrays[0] if len(arrays) == 1 else tuple(arrays)

    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=parameter.default)
        for name, parameter in parameters_of(kind).items()
    ]
    first = inspect.Parameter("data", inspect.Parameter.POSITIONAL_ONLY)
    signature = inspect.Signature([first, *keywords])
    vars(function)["__signature__"] = signature
    function.__name__ = function.__qualname__ = kind.name().removeprefix("sf")
    function.__module__, function.__doc__ = "eigenseis", docstring(kind)
    return function
