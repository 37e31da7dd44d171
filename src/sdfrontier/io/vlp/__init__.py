"""Bensolve's .vlp format. docs/vector-formats.md describes it."""

from sdfrontier.io.vlp.reading import parse_vlp
from sdfrontier.io.vlp.writing import write_vlp

__all__ = ["parse_vlp", "write_vlp"]
