"""The record of a dialogue. It holds all that is needed to resume it."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args

import numpy as np

from sdfrontier.io.containers import Record
from sdfrontier.io.records.indices import indices
from sdfrontier.io.records.portfolios import polytope_record, read_polytope
from sdfrontier.model.scenarios import Scenarios, exact_probabilities_of, exact_returns_of
from sdfrontier.numerics.arrays import read_only
from sdfrontier.preferences.alternatives import Alternatives, Kind
from sdfrontier.preferences.elicitation import ANSWERS, Elicitation, Step, make_step, with_bounds
from sdfrontier.preferences.lotteries import Lottery, Statement
from sdfrontier.projects.table import LARGEST_NUMBER
from sdfrontier.runtime.run import Stop


def summary(result: Elicitation) -> Record:
    """What the command prints with --json. Portfolios are numbered as in the frontier."""
    alternatives, step = result.alternatives, result.current
    return {
        "complete": result.complete,
        "order": result.order,
        "stop": str(result.stop),
        "scope": alternatives.scope,
        "assets": list(alternatives.names),
        "n_portfolios": len(alternatives.weights),
        "n_left": len(step.left),
        "left": alternatives.rows[step.left].tolist(),
        "share_min": step.share_min.tolist(),
        "share_max": step.share_max.tolist(),
        "share_mean": step.share_mean.tolist(),
        "incumbent": int(alternatives.rows[step.incumbent]),
        "incumbent_weights": alternatives.weights[step.incumbent].tolist(),
        "opportunity_cost": step.opportunity_cost,
        **_bounds(step),
        "answers": list(result.answers),
        "course": result.course(),
        "seconds": result.seconds,
    }


def to_record(result: Elicitation) -> Record:
    alternatives, scenarios = result.alternatives, result.alternatives.scenarios
    polytope = alternatives.polytope
    return summary(result) | {
        **(polytope_record(polytope) if polytope else {}),
        "statements": [_statement_record(statement) for statement in result.statements],
        "steps": [_step_record(step) | (_bounds(step) if polytope else {}) for step in result.steps],
        "source": alternatives.kind,
        "available": alternatives.available,
        "frontier_complete": alternatives.frontier_complete,
        "states": list(scenarios.states),
        "unit": scenarios.unit,
        "period": scenarios.period,
        "returns": exact_returns_of(scenarios).to_plain(),
        "probabilities": exact_probabilities_of(scenarios).to_plain(),
        "rows": alternatives.rows,
        "weights": alternatives.weights,
        "values": None if result.values is None else result.values.tolist(),
    }


def from_record(record: Record) -> Elicitation:
    alternatives, answers = _read_alternatives(record), tuple(record["answers"])
    steps = tuple(_read_step(entry, alternatives) for entry in record["steps"])
    if record["order"] not in (2, 3) or not set(answers) <= set(ANSWERS):
        raise ValueError(f"'order' must be 2 or 3, and each answer one of {', '.join(ANSWERS)}")
    if len(steps) != len(answers) + 1 or any(step.challenger is None for step in steps[:-1]):
        raise ValueError("each answer needs a step with its question, and the last one a step after it")
    statements = tuple(
        Statement(Lottery(**entry["left"]), entry["relation"], Lottery(**entry["right"]), str(entry["label"]))
        for entry in record["statements"]
    )
    values = None if record.get("values") is None else read_only(np.array(record["values"], dtype=np.float64))
    if values is not None and not (values.shape == alternatives.rows.shape and np.isfinite(values).all()):
        raise ValueError("'values' must have a number for each portfolio")
    return Elicitation(
        alternatives=alternatives,
        order=int(record["order"]),
        statements=statements,
        answers=answers,
        steps=steps,
        stop=Stop(record["stop"]),
        seconds=_amount(record, "seconds"),
        values=values,
    )


def to_rows(result: Elicitation) -> Iterator[Sequence[Any]]:
    """A row for each step."""
    course = result.course()
    yield list(course[0])
    for entry in course:
        yield list(entry.values())


def _statement_record(statement: Statement) -> Record:
    left, right = (
        {"outcomes": side.outcomes.tolist(), "probabilities": side.probabilities.tolist()}
        for side in (statement.left, statement.right)
    )
    return {"left": left, "relation": statement.relation, "right": right, "label": statement.label}


def _step_record(step: Step) -> Record:
    return {
        "left": step.left.tolist(),
        "incumbent": step.incumbent,
        "challenger": step.challenger,
        "opportunity_cost": step.opportunity_cost,
        "stop": str(step.stop),
    }


def _bounds(step: Step) -> Record:
    ends = {"share_min_bound": step.share_min_bound, "share_max_bound": step.share_max_bound}
    lists = {key: None if shares is None else shares.tolist() for key, shares in ends.items()}
    return lists | {"opportunity_cost_bound": step.opportunity_cost_bound}


def _read_alternatives(record: Record) -> Alternatives:
    names = {"assets": record["assets"], "states": record["states"]}
    names |= {"unit": record.get("unit"), "period": record.get("period")}
    scenarios = Scenarios(record["returns"], record["probabilities"], keep_rounding=True, **names)
    polytope = read_polytope(record, scenarios.assets) if "constraints" in record else None
    rows = indices(record["rows"], "rows", record["available"] + (len(record["rows"]) if polytope else 0))
    weights = np.array(record["weights"], dtype=np.float64)
    if weights.shape != (len(rows), len(scenarios.assets)) or not (np.abs(weights) <= LARGEST_NUMBER).all():
        raise ValueError(f"'weights' must have {len(rows)} rows of {len(scenarios.assets)} numbers")
    if record["source"] not in get_args(Kind):
        raise ValueError(f"'source' must be one of {', '.join(get_args(Kind))}")
    return Alternatives(
        scenarios=scenarios,
        weights=weights,
        rows=rows,
        kind=record["source"],
        available=int(record["available"]),
        frontier_complete=record["frontier_complete"] is True,
        polytope=polytope,
    )


def _read_step(entry: Record, alternatives: Alternatives) -> Step:
    count = len(alternatives.weights)
    incumbent, challenger = indices([entry["incumbent"]], "incumbent", count).item(), entry["challenger"]
    challenger = None if challenger is None else indices([challenger], "challenger", count).item()
    left, cost = indices(entry["left"], "left", count), _amount(entry, "opportunity_cost")
    if not len(left):
        raise ValueError("'left' must name a portfolio")
    step = make_step(alternatives, left, incumbent, challenger, cost, Stop(entry["stop"]))
    if alternatives.polytope is None:
        return step
    ends = np.array([entry["share_min_bound"], entry["share_max_bound"]], dtype=np.float64)
    if ends.shape != (2, len(alternatives.names)) or not np.isfinite(ends).all():
        raise ValueError("the bounds of a step must have a number for each asset")
    return with_bounds(step, ends[0], ends[1], _amount(entry, "opportunity_cost_bound"))


def _amount(entry: Record, key: str) -> float:
    if not 0 <= entry[key] <= LARGEST_NUMBER:
        raise ValueError(f"{key!r} must be a number, 0 or more")
    return float(entry[key])
