"""The exceptions that sdfrontier raises on purpose."""


class SdfrontierError(Exception):
    """Base of all of them. The message is complete and fit to show to a user."""


class InputError(SdfrontierError, ValueError):
    """The data or the request is at fault. The command exits with status 2."""


class WriteError(InputError):
    """A place cannot take a file. Another place may."""


class SolverError(SdfrontierError, RuntimeError):
    """A solver could not establish an answer. The command exits with status 1."""


def expect(value: object, kind: type, name: str) -> None:
    """Refuse an argument that is neither None nor of the given kind."""
    if value is not None and not isinstance(value, kind):
        raise InputError(f"{name} must be given as {kind.__name__}, not as {type(value).__name__}")
