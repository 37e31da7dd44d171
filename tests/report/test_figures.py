"""The figures show the results' numbers."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from support.results import DRAWN, image, result

import sdfrontier
from sdfrontier import InputError, molp, report
from sdfrontier.report import band, planes
from sdfrontier.report.conclusions import share_conclusion
from sdfrontier.report.surface import surface_of

pytest.importorskip("plotly")

PLANES = ["cvar20", "cvar30", "cvar50", "cvar70", "cvar90", "deviation"]
COURSE = ["course", "cost", "holdings", "values", "shares"]
PLOTS = {
    "budgets": ["shares", "values"],
    "ssd": ["shares", *PLANES],
    "tsd": ["shares", *PLANES, "hypervolume"],
    "shortlist": ["shares", *PLANES],
    "check": ["distribution", "tails", *PLANES],
    "beat": ["distribution", "tails", *PLANES],
    "projects": ["shares", *PLANES[2:]],
    "elicited shares": COURSE,
    "elicited projects": COURSE,
    "polygon": ["image"],
    "surface": ["image"],
}


@pytest.mark.parametrize("kind", DRAWN)
def test_plotly_takes_every_figure_and_an_unknown_kind_lists_them(kind):
    assert all(result(kind).plot(name).data for name in PLOTS[kind])
    assert result(kind).plot() == result(kind).plot(PLOTS[kind][0].upper())
    with pytest.raises(InputError, match=f"There are: {', '.join(PLOTS[kind])}"):
        result(kind).plot("pie")


def test_share_ranges_of_two_results_are_matched_by_name():
    frontier = result("ssd")
    backward = sdfrontier.Scenarios(frontier.scenarios.returns[:, ::-1], assets=frontier.assets[::-1])
    other = replace(frontier, scenarios=backward, weights=frontier.weights[:, ::-1])
    first, second = report.plot(frontier, "shares", other).data
    assert (first.name, second.name, first.x) == ("SSD", "SSD 2", second.x)
    assert first.x[1::3] == pytest.approx(sorted(frontier.share_max, reverse=True))


def test_dots_and_assets_stand_at_their_mean_and_risk():
    frontier = result("ssd")
    returns = frontier.scenarios.returns
    _, dots, assets = frontier.plot("cvar").data
    outcomes = frontier.weights @ returns.T
    assert dots.x == pytest.approx(-outcomes.min(axis=1), abs=1e-7)
    assert dots.y == pytest.approx(outcomes.mean(axis=1))
    assert assets.x == pytest.approx(-returns.min(axis=0))
    assert frontier.plot("deviation").data[1].x == pytest.approx(outcomes.std(axis=1))


def test_fractions_are_drawn_in_per_cent_with_the_shortlist_on_top():
    table = sdfrontier.Scenarios([[0, -0.01], [0, 0.03]], unit="fraction", period="week")
    figure = sdfrontier.shortlist(sdfrontier.ssd_frontier(table), 1).plot("deviation")
    assert figure.layout.yaxis.title.text == "Mean, in per cent a week"
    _, dots, assets, listed = figure.data
    assert (max(dots.y), assets.x, listed.y) == (1, (0, 2), pytest.approx((0.5,), abs=0.01))


def test_both_distributions_are_drawn_and_both_series_marked_in_the_band():
    found = sdfrontier.beat([[-2], [6], [3], [1]], [-6, 0, 2, 10])
    own, index = found.plot("distribution").data
    assert (own.x[1:-1], own.y) == ((-2, 1, 3, 6), (0, 0.25, 0.5, 0.75, 1, 1))
    own, index = found.plot("tails").data
    assert [curve.y[curve.x.index(0.5)] for curve in (own, index)] == [-0.5, -3]
    *_, own, index = found.plot("cvar50").data
    assert (own.x, own.y, index.x, index.y) == ((0.5,), (2,), (3,), (1.5,))


def test_the_conclusion_keeps_what_is_proved_apart_from_what_was_found():
    table = sdfrontier.Scenarios([[0, -1, -2], [0, 3, -2]], assets=["Cash", "Bet", "Dud"])
    listed = sdfrontier.ssd_frontier(table, sdfrontier.Limits(max_weight={"Bet": 0.6}))
    assert [line for line in share_conclusion(listed)[1:] if line] == [
        "Always held: Cash (40 to 100 %).",
        "Never held: Dud.",
        "A matter of taste: Bet (up to 60 %).",
    ]
    assert [
        line for line in share_conclusion(replace(listed, complete=False, never_held=()))[1:] if line
    ] == [
        "A matter of taste, with the shares found: Bet (up to 60 %).",
        "Held in all portfolios found, but not proved for the rest: Cash (40 to 100 %).",
        "Held in none of those found, but not ruled out: Dud.",
    ]


def test_the_band_reaches_the_least_and_greatest_cvar_over_the_faces():
    frontier = result("ssd")
    means, risks = frontier.mean(), frontier.cvar(0.5)[:, 0]
    between = band.crossings(frontier.weights, means, frontier.edges, band.MOST_CROSSINGS)
    points = planes.measure(between, frontier.scenarios.returns, frontier.scenarios.probabilities, [50])
    for level in np.unique(points[:, 0].round(9))[::20]:
        for sign in (1, -1):
            programs = (
                linprog(sign * risks[rows], A_eq=[means[rows], np.ones(len(rows))], b_eq=[level, 1])
                for rows in (list(face.vertex_numbers) for face in frontier.maximal_faces)
            )
            least = min(program.fun for program in programs if program.success)
            assert (sign * points[np.isclose(points[:, 0], level), 2]).min() == pytest.approx(least, abs=1e-6)


def test_the_band_has_a_gap_where_nothing_was_found():
    means, risks = np.array([0, 0.1, 0.15, 0.3, 1]), np.array([5.0, 2, 9, 6, 7])
    pieces = band.outlines(means, risks, band.slice_numbers(means, 5))
    assert [list(dict.fromkeys(rows.tolist())) for rows in pieces] == [[0, 1, 3, 2], [4]]


def test_a_figure_does_not_grow_with_the_frontier_and_keeps_its_extremes():
    weights = np.random.default_rng(0).dirichlet(np.ones(4), 100_000)
    many = replace(result("tsd"), weights=weights)
    figure = many.plot("deviation")
    assert len(json.dumps(figure.to_plotly_json())) < 150_000
    assert max(figure.data[1].y) == pytest.approx(many.mean().max())


@pytest.mark.parametrize("returns", [[[1]], [[1, 2]], [[3, 3], [3, 3]], [[1e200, 0], [-1e200, 1]]])
def test_tables_without_spread_or_scale(returns, tmp_path):
    sdfrontier.ssd_frontier(returns).write_report(tmp_path / "page.html")
    assert "SSD: complete." in (tmp_path / "page.html").read_text("utf-8")


def test_numbers_that_overflow_are_our_error():
    with pytest.raises(InputError, match="too large to draw"):
        replace(result("ssd"), weights=result("ssd").weights * 1e308).plot("deviation")


@pytest.mark.parametrize("q", [2, 3])
def test_the_surface_lies_on_the_facets_and_covers_them_all(q):
    solution = image(q)
    surface = surface_of(solution.vertices, solution.directions, 1)
    slacks = surface.points @ solution.facets[:, :-1].T - solution.facets[:, -1]
    on_facet = (np.abs(slacks[surface.cells]) < 1e-9).all(axis=1)
    assert on_facet.any(axis=0).all()
    assert (on_facet.sum(axis=1) == 1).all()
    assert (surface.bounded == (solution.facets[on_facet.argmax(axis=1), :-1] > 1e-9).all(axis=1)).all()


def test_images_of_one_vertex_one_objective_many_objectives_and_none():
    corner = molp.solve(molp.Problem(np.eye(2), upper=[1, 2], maximize=True))
    figure = corner.plot()
    assert (figure.data[2].x, figure.data[2].y) == ((1,), (2,))
    assert max(figure.data[0].x) == 1
    assert image(1).plot().data[0].y == (1,)
    assert len(image(4).plot().data) == image(4).n_vertices
    empty = molp.solve(molp.Problem(np.eye(2), [[1, 1]], row_upper=-1, lower=0))
    assert "infeasible" in empty._repr_html_()
    with pytest.raises(InputError, match="nothing to plot"):
        empty.plot()


def test_project_shares_and_the_course_of_an_elicitation():
    assert result("projects").plot().data[0].x == pytest.approx(
        sorted(result("projects").core_index.values())[::-1]
    )
    dialogue = result("elicited projects")
    assert list(dialogue.plot("course").data[0].y) == [len(step.left) for step in dialogue.steps]
    assert [bars.y[-1] for bars in dialogue.plot("holdings").data] == [2, 0, 2]


@pytest.mark.parametrize("kind", DRAWN)
def test_a_notebook_needs_no_plotly_and_shows_names_as_text(kind, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly.graph_objects", None)
    html = result(kind)._repr_html_()
    assert ("incomplete." in html) == (not getattr(result(kind), "complete", True))
    assert "<table>" in html
    assert "<script" not in html
    assert "<img" not in html
    with pytest.raises(InputError, match=r"\[report\]"):
        result(kind).plot()


def test_only_results_go_on_a_page_and_only_into_html(tmp_path):
    with pytest.raises(InputError, match=r"sdfrontier\.load"):
        result("ssd").write_report(tmp_path / "page.html", "tsd.json")
    with pytest.raises(InputError, match=r"must end in \.html"):
        result("ssd").write_report(tmp_path / "page.pdf")
    assert not list(tmp_path.iterdir())
