"""A sample of the generated practical models, against their exact images."""

import numpy as np
import pytest

from benchmarks.practical.__main__ import VARIANTS
from benchmarks.practical.families import generate
from benchmarks.practical.truth import judged, true_vertices
from sdfrontier.molp import solve


@pytest.mark.parametrize("seed", [*range(56), 420, 735, 1141, 13600, 13803, 52854])
def test_every_variant_finds_the_intended_image(seed):
    description, model, problem = generate(seed)
    truth = true_vertices(model)
    for method, enumerator in VARIANTS:
        solution = solve(problem, method=method, enumerator=enumerator)
        assert max(solution.residuals().values()) < 1e-6
        assert judged(solution.status, solution.vertices, truth) == "right", (description, method, enumerator)


def test_the_judge_tells_the_faults_apart():
    truth, points = [(0, 2), (2, 0)], np.array([[0, 2], [2, 0], [2, 1e-9]])
    answers = [("optimal", points[:2]), ("optimal", points), ("optimal", points[1:]), ("infeasible", [])]
    assert [judged(*answer, truth) for answer in answers] == ["right", "miscounted", "wrong", "wrong"]
