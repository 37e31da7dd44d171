"""Vector linear programs from files."""

from pathlib import Path

from sdfrontier.io.atomic import PathName
from sdfrontier.io.vlp import parse_vlp
from sdfrontier.molp.problem import Problem
from sdfrontier.runtime.errors import InputError


def read_problem(path: PathName) -> Problem:
    """Read a .vlp or .mop file."""
    try:
        return parse_vlp(Path(path).read_text(errors="replace").splitlines())
    except OSError as fault:
        raise InputError(f"{path}: cannot read: {fault.strerror or fault}") from None
    except InputError as fault:
        raise InputError(f"{path}: {fault}") from None
