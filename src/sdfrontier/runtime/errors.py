"""The exceptions that sdfrontier raises on purpose."""


class SdfrontierError(Exception):
    """Base of all of them. The message is complete and fit to show to a user."""


class InputError(SdfrontierError, ValueError):
    """The data or the request is at fault. The command exits with status 2."""


class SolverError(SdfrontierError, RuntimeError):
    """A solver could not establish an answer. The command exits with status 1."""
