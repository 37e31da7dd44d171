"""No phase goes on for long without asking the run whether to stop. Work is counted, never timed."""

import threading
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from support.images import METHODS, packing

from sdfrontier import Projects, Settings, project_frontier, series_dominates
from sdfrontier.io.bensolve.listings import NO_LISTS
from sdfrontier.molp import api, solve
from sdfrontier.molp.algorithms import outer_approximation
from sdfrontier.molp.enumerators import cutting, incremental
from sdfrontier.molp.solution import efficient_faces
from sdfrontier.molp.standard import standard_form
from sdfrontier.preferences import Dialogue, lotteries, screening
from sdfrontier.projects import archive, problem
from sdfrontier.runtime.run import Cancelled, Run, Stop, is_work_left

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
PROJECTS = "projects", EXAMPLES / "projects.csv", "--budget", 300, "--limit", "staff=20"


def forbidden(*_):
    raise AssertionError("this work is not needed")


def stop_after(monkeypatch, owner, name, calls=1, stop=Stop.TIME_LIMIT):
    """Stop the run once a function has returned so many times. Gives the list of its calls."""
    function, should_stop, made = getattr(owner, name), Run.should_stop, []

    def counted(*arguments, **keywords):
        answer = function(*arguments, **keywords)
        made.append(arguments)
        return answer

    def poll(run):
        run.stop = stop if len(made) >= calls else run.stop
        return should_stop(run)

    monkeypatch.setattr(owner, name, counted)
    monkeypatch.setattr(Run, "should_stop", poll)
    return made


def test_work_that_cannot_poll_is_left_behind():
    run, release = Run(), threading.Event()
    assert run.wait_for(lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        run.wait_for(lambda: 1 / 0)
    try:
        with pytest.raises(Cancelled):
            run.wait_for(lambda: (setattr(run, "stop", Stop.INTERRUPTED), release.wait()))
        assert is_work_left()
    finally:
        release.set()


@pytest.fixture
def tiny_slices(monkeypatch):
    for name, size in (("WORK_PER_SLICE", 1), ("ROWS_PER_SLICE", 3), ("LARGE_CUT", 4), ("RAYS_PER_SLICE", 2)):
        monkeypatch.setattr(incremental, name, size)


@pytest.mark.parametrize("method", METHODS)
def test_cuts_that_pause_after_every_ray_give_the_same_image(request, method):
    whole = solve(packing(4, 5, 8), method=method)
    request.getfixturevalue("tiny_slices")
    sliced = solve(packing(4, 5, 8), method=method)
    assert sliced.complete and sliced.incidence == whole.incidence
    assert np.allclose(sliced.vertices, whole.vertices)


@pytest.mark.parametrize("method", ["benson", "dual-benson"])
@pytest.mark.parametrize(
    ("owner", "name"), [(cutting, "create"), (incremental, "fill_lists"), (incremental, "find_edges")]
)
def test_a_stop_within_a_cut_leaves_a_true_gap(tiny_slices, monkeypatch, method, owner, name):
    whole = solve(packing(4, 8, 14), method=method)
    monkeypatch.setattr(incremental, "LEAST_CAPACITY", 256)
    calls = stop_after(monkeypatch, owner, name, 5)
    monkeypatch.setattr(incremental.IncrementalEnumerator, "description", forbidden)
    part = solve(packing(4, 8, 14), method=method, settings=Settings(workers=1))
    assert part.stop is Stop.TIME_LIMIT and len(calls) <= 6
    weights, levels = whole.facets[:, :-1], whole.facets[:, -1]
    assert 0 < ((weights @ part.vertices.T).min(axis=1) - levels).max() <= part.gap + 1e-9 < np.inf


def test_time_is_kept_back_for_a_large_partial_result(monkeypatch):
    monkeypatch.setattr(outer_approximation, "SECONDS_PER_NUMBER", 1.0)
    part = solve(packing(3, 8, 14), settings=Settings(time_limit=1000))
    assert part.stop is Stop.TIME_LIMIT and part.n_vertices


def test_the_conversion_to_rationals_and_the_faces_can_be_stopped():
    run = Run(Settings(time_limit=1e-9))
    with pytest.raises(Cancelled):
        standard_form(packing(3, 3, 5), exact=True, poll=run.check)
    with pytest.raises(Cancelled):
        efficient_faces(solve(packing(3, 3, 5)), run.check)


def test_bensolves_adjacencies_are_within_the_limit(cli, tmp_path, monkeypatch):
    stop_after(monkeypatch, api, "solve_within")
    outcome = cli(EXAMPLES / "plan.vlp", "-p", "-o", tmp_path / "plan")
    assert outcome.status == 0 and "adjacencies or pictures are missing" in outcome.err
    assert (tmp_path / "plan_adj_p.sol").read_text() == NO_LISTS
    assert (tmp_path / "plan_img_p.sol").read_text().startswith("1 ")


def long_fractions(m, n, seed):
    """With a twin, a project that permutes another's values, and one that differs by less than rounding."""
    random = np.random.default_rng(seed)
    values = [
        [Fraction(int(random.integers(10**7)), int(random.integers(10**5, 10**6))) for _ in range(n)]
        for _ in range(m - 3)
    ]
    values += [values[0], values[1][::-1], [value + Fraction(1, 10**40 + 1) for value in values[2]]]
    return np.array(values, dtype=object)


@pytest.mark.parametrize(("order", "seed"), list(product((2, 3), range(3))))
def test_long_fractions_are_not_put_over_one_denominator(monkeypatch, order, seed):
    monkeypatch.setattr("sdfrontier.numerics.exact.SHORT_BITS", 64)
    values = long_fractions(7, 3, seed)
    projects = Projects(values, [1] * 7)
    assert max(v.q for v in problem.make_problem(projects, (), Run()).values.flat) < 10**50
    allowed = [np.array(x) for x in product([True, False], repeat=7) if sum(x) <= 2]
    efficient = [
        x for x in allowed if not any(series_dominates(y @ values, x @ values, order=order) for y in allowed)
    ]
    efficient.sort(key=lambda x: -(x @ values).sum())
    assert project_frontier(projects, 2, order=order).selections.tolist() == np.array(efficient).tolist()


def test_clear_cases_of_dominance_need_no_exact_arithmetic(monkeypatch):
    values = np.arange(1, 9)[:, None] * [1.0, 2.1, 3.3]
    known = archive.Archive(problem.make_problem(Projects(values, [1] * 8), (), Run()), 2, Run())
    calls = stop_after(monkeypatch, archive, "distribution", np.inf)
    monkeypatch.setattr(archive, "dominates", forbidden)
    known.add(np.eye(8, dtype=bool))
    assert known.selections().argmax(axis=1).tolist() == [7] and len(calls) == 1


def test_a_stop_among_many_new_selections_keeps_those_taken_in(monkeypatch):
    values = [[k, 100 - 2 * k] for k in range(20)]
    run = Run()
    known = archive.Archive(problem.make_problem(Projects(values, [1] * 20), (), run), 2, run)
    calls = stop_after(monkeypatch, archive, "distribution", 3)
    known.add(np.eye(20, dtype=bool))
    assert len(known) == len(calls) == 3


@pytest.mark.parametrize(
    ("stop", "advice"), [(Stop.TIME_LIMIT, True), (Stop.MEMORY_LIMIT, False), (Stop.INTERRUPTED, False)]
)
@pytest.mark.parametrize("method", ["complete", "tchebycheff"])
def test_the_advice_of_projects_fits_the_cause(cli, monkeypatch, method, stop, advice):
    stop_after(monkeypatch, archive.Archive, "add", stop=stop)
    headline = cli(*PROJECTS, "--method", method).out.split("\n\n")[0]
    assert ("--time-limit" in headline) == ("--" in headline) == advice and "--samples" not in headline


def test_a_dialogue_prepares_nothing_outside_its_limit(monkeypatch):
    frontier = project_frontier(Projects([[4, 4], [0, 11], [1, 6]], [1, 1, 1]), 1)
    monkeypatch.setattr(screening, "Prospects", forbidden)
    monkeypatch.setattr(lotteries, "exact_probabilities", forbidden)
    result = Dialogue(frontier, settings=Settings(time_limit=1e-9)).result
    assert (result.stop, len(result.current.left)) == (Stop.TIME_LIMIT, 2)
    assert result.alternatives.lottery(0).mean() == 5.5
