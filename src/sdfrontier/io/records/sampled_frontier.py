"""The record of a `SampledFrontier`."""

from sdfrontier.io.containers import Record
from sdfrontier.io.records.portfolios import shared_fields, shared_record, weight_rows
from sdfrontier.search.sampled import SampledFrontier

to_rows = weight_rows


def to_record(result: SampledFrontier) -> Record:
    """Under SSD it has the keys of a listed frontier, so that programs read both alike."""
    count = len(result.weights)
    unknown = dict.fromkeys(("n_edges", "n_maximal_faces", "maximal_faces"))
    counts = {"n_vertices": count} | unknown if result.order == 2 else {"n_portfolios": count}
    return counts | shared_record(result, _rows_key(result.order))


def from_record(record: Record) -> SampledFrontier:
    """The inverse of `to_record`."""
    if record["complete"] is not False:
        raise ValueError("a sampled frontier cannot be complete")
    polytope, fields = shared_fields(record, _rows_key(record["order"]))
    return SampledFrontier(polytope, **fields)


def _rows_key(order: int) -> str:
    return "vertices" if order == 2 else "portfolios"
