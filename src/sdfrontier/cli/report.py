"""`sdfrontier report`: draw saved results again."""

import argparse

from sdfrontier.cli.choice import add_shortlist_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the command's flags."""
    parser.add_argument("files", nargs="+", metavar="FILE", help="results saved with -o as .json or .npz")
    parser.add_argument("-o", "--output", required=True, metavar="FILE.html", help="the page to write")
    add_shortlist_argument(parser)


def run(options: argparse.Namespace) -> int:
    """Write one page of all the results."""
    from sdfrontier.io.saved import load
    from sdfrontier.preferences.shortlist import shortlist

    first, *others = map(load, options.files)
    if options.shortlist is not None:
        first = shortlist(first, options.shortlist, faces=False)
    first.write_report(options.output, *others)
    print(f"Wrote {options.output}.")
    return 0
