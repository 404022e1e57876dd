"""The one exception that bad input raises."""


class InputError(ValueError):
    """A fault in the data, a file or a parameter. Its text is one line that names the cause."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)
