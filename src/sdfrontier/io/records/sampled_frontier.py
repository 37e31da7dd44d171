"""The record of a `SampledFrontier`."""

from sdfrontier.io.containers import Record
from sdfrontier.io.records.portfolios import shared_fields, shared_record, weight_rows
from sdfrontier.model.sampled import SampledFrontier

to_rows = weight_rows


def to_record(result: SampledFrontier) -> Record:
    """The weights go under `portfolios`: they need not be vertices."""
    return {"n_portfolios": len(result.weights)} | shared_record(result, "portfolios")


def from_record(record: Record) -> SampledFrontier:
    """The inverse of `to_record`."""
    if record["complete"] is not False:
        raise ValueError("a sampled frontier cannot be complete")
    return SampledFrontier(**shared_fields(record, "portfolios"))
