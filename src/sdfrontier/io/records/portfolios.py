"""The part of a record that all sets of portfolios share: the input, and how the run ended."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from sdfrontier.io.containers import Record
from sdfrontier.model.expressions import Condition
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.portfolios import Portfolios, polytope_of, weight_table
from sdfrontier.model.scenarios import Scenarios, exact_probabilities_of, exact_returns_of
from sdfrontier.numerics.exact import to_fraction, to_text
from sdfrontier.runtime.run import Stop


def shared_record(result: Portfolios, rows_key: str) -> Record:
    """The fields of `Portfolios`, with the weights under `rows_key`."""
    return {
        "complete": result.complete,
        "order": result.order,
        "stop": str(result.stop),
        "seconds": result.seconds,
        "assets": list(result.assets),
        "share_min": result.share_min.tolist(),
        "share_max": result.share_max.tolist(),
        "share_min_bound": result.share_min_bound.tolist(),
        "share_max_bound": result.share_max_bound.tolist(),
        "share_gap": result.share_gap,
        "never_held": list(result.never_held),
        "states": list(result.scenarios.states),
        "unit": result.scenarios.unit,
        "period": result.scenarios.period,
        "returns": exact_returns_of(result.scenarios).to_plain(),
        "probabilities": _texts(exact_probabilities_of(result.scenarios).fractions.tolist()),
        **polytope_record(polytope_of(result)),
        rows_key: result.weights,
    }


def shared_fields(record: Record, rows_key: str) -> tuple[Polytope, dict[str, Any]]:
    """The arguments of `Portfolios` that `shared_record` stored."""
    scenarios = Scenarios(
        record["returns"],
        record["probabilities"],
        assets=record["assets"],
        states=record["states"],
        unit=record.get("unit"),
        period=record.get("period"),
        keep_rounding=True,
    )
    assets = scenarios.assets
    weights = np.array(record[rows_key], dtype=np.float64)
    if weights.ndim != 2 or weights.shape[1] != len(assets) or not len(weights):
        raise ValueError(f"'{rows_key}' must have rows of {len(assets)} weights")
    if not np.isfinite(weights).all():
        raise ValueError(f"'{rows_key}' holds something that is not a number")
    if record["order"] not in (2, 3) or not isinstance(record["complete"], bool):
        raise ValueError("'order' must be 2 or 3, and 'complete' true or false")
    return read_polytope(record, assets), {
        "scenarios": scenarios,
        "weights": weights,
        "order": int(record["order"]),
        "complete": record["complete"],
        "never_held": tuple(map(str, record["never_held"])),
        "stop": Stop(record["stop"]),
        "seconds": float(record["seconds"]),
    }


def weight_rows(result: Portfolios, risk: bool = False) -> Iterator[Sequence[Any]]:
    """The columns' names, then a row for each portfolio."""
    names, rows = weight_table(result, risk)
    yield names
    for row in rows:
        yield row.tolist()


def polytope_record(polytope: Polytope) -> Record:
    """The limits on the weights, with exact numbers as text."""
    return {
        "min_weight": _texts(polytope.lower),
        "max_weight": _texts(polytope.upper),
        "constraints": [condition_record(condition) for condition in polytope.conditions],
    }


def read_polytope(record: Record, assets: tuple[str, ...]) -> Polytope:
    """The inverse of `polytope_record`."""
    conditions = tuple(read_condition(entry, len(assets)) for entry in record["constraints"])
    return Polytope(assets, _bounds(record["min_weight"]), _bounds(record["max_weight"]), conditions)


def condition_record(condition: Condition) -> Record:
    """A linear condition, with exact numbers as text."""
    return condition._asdict() | {
        "coefficients": _texts(condition.coefficients),
        "bound": to_text(condition.bound),
    }


def read_condition(entry: Record, size: int) -> Condition:
    """The inverse of `condition_record`, for a condition on `size` variables."""
    coefficients = tuple(map(to_fraction, entry["coefficients"]))
    if len(coefficients) != size or entry["relation"] not in ("<=", ">=", "="):
        raise ValueError(f"the constraint {entry['text']!r} is malformed")
    return Condition(coefficients, entry["relation"], to_fraction(entry["bound"]), str(entry["text"]))


def _texts(numbers: Sequence[Fraction | None]) -> list[str | None]:
    return [None if number is None else to_text(number) for number in numbers]


def _bounds(texts: Sequence[Any]) -> tuple[Fraction | None, ...]:
    return tuple(None if text is None else to_fraction(text) for text in texts)
