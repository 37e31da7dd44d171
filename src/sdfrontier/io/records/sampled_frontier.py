"""The record of a `SampledFrontier`."""

from sdfrontier.io.containers import Record
from sdfrontier.io.records.portfolios import shared_fields, shared_record, weight_rows
from sdfrontier.model.holdings import series_by_state
from sdfrontier.model.portfolios import walls_of
from sdfrontier.model.walls import Wall
from sdfrontier.numerics.arrays import read_only
from sdfrontier.numerics.exact import to_fraction, to_text
from sdfrontier.search.sampled import SampledFrontier

to_rows = weight_rows


def to_record(result: SampledFrontier) -> Record:
    """Under SSD it has the keys of a listed frontier, so that programs read both alike."""
    count = len(result.weights)
    unknown = dict.fromkeys(("n_edges", "n_maximal_faces", "maximal_faces"))
    counts = {"n_vertices": count} | unknown if result.order == 2 else {"n_portfolios": count}
    proof = {"certified": result.certified, "walls": list(map(_wall_record, walls_of(result)))}
    benchmark = {"benchmark": None if result.benchmark is None else result.benchmark.tolist()}
    return counts | benchmark | shared_record(result, _rows_key(result.order)) | proof


def from_record(record: Record) -> SampledFrontier:
    """The inverse of `to_record`. Version 1 has no walls, and so only the bounds that the limits give."""
    if record["complete"] is not False:
        raise ValueError("a sampled frontier cannot be complete")
    polytope, fields = shared_fields(record, _rows_key(record["order"]))
    entries = record["walls"] if record["format_version"] > 1 else []
    walls = tuple(_read_wall(entry, len(polytope.assets), fields["order"]) for entry in entries)
    if (benchmark := record.get("benchmark")) is not None:
        fields["benchmark"] = read_only(series_by_state(benchmark, fields["scenarios"].states))
    return SampledFrontier(polytope, walls, **fields, certified=record.get("certified") is True)


def _wall_record(wall: Wall) -> Record:
    return wall._asdict() | {
        "share": to_text(wall.share),
        "vertex": wall.vertex and list(map(to_text, wall.vertex)),
    }


def _read_wall(entry: Record, assets: int, order: int) -> Wall:
    vertex = None if entry["vertex"] is None else tuple(map(to_fraction, entry["vertex"]))
    known = entry["asset"] in range(assets) and entry["sign"] in (-1, 1) and entry["order"] in (2, order)
    if not known or (vertex is not None and len(vertex) != assets):
        raise ValueError("an entry of 'walls' is malformed")
    return Wall(
        int(entry["asset"]), int(entry["sign"]), to_fraction(entry["share"]), int(entry["order"]), vertex
    )


def _rows_key(order: int) -> str:
    return "vertices" if order == 2 else "portfolios"
