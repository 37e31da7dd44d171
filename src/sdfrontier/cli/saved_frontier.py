"""A saved result in the place of the table of `ssd` or `tsd`."""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from sdfrontier.cli.choice import check_choices
from sdfrontier.cli.table_options import add_table_arguments
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.settings import Settings

if TYPE_CHECKING:
    from sdfrontier.model.portfolios import Portfolios

SAVED_HELP = "FILE may also be a result saved with -o: to show, convert, draw, question or --certify it."
_METHOD = {"method": "auto", "samples": None, "grid": None}


def is_saved(options: argparse.Namespace) -> bool:
    """Whether FILE is named like a saved result."""
    return bool(options.file.lower().endswith((".json", ".npz")))


def load_frontier(options: argparse.Namespace, order: int, settings: Settings) -> "Portfolios":
    """The frontier in FILE, certified if that is asked for."""
    from sdfrontier.io.saved import load
    from sdfrontier.search.sampled import SampledFrontier
    from sdfrontier.ssd.frontier import Frontier

    parser = argparse.ArgumentParser()
    add_table_arguments(parser)
    defaults = vars(parser.parse_args(["--", options.file])) | _METHOD
    if any(getattr(options, name, default) != default for name, default in defaults.items()):
        raise InputError(
            f"{options.file}: a saved result keeps its table, limits and method; drop those flags, "
            "or give the table instead"
        )
    result = load(options.file)
    if not (isinstance(result, Frontier | SampledFrontier) and result.order == order):
        raise InputError(
            f"{options.file}: this is a saved result, but no {'SSD' if order == 2 else 'TSD'} frontier"
        )
    check_choices(options, result.scenarios)
    if options.certify and (isinstance(result, SampledFrontier) or result.complete):
        return replace(result, certified=result.certify(settings=settings))
    return result
