"""The tree of answers to a dialogue, and the paper's figures 10 and 11 of it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sdfrontier.preferences import Dialogue, Step

CHOICES = ("incumbent", "challenger")
PERCENTILES = (100, 95, 90, 80, 50)


def draw_paths(depth: int, most: int) -> np.ndarray:
    """Rows of places in CHOICES: all sequences of answers, or `most` random ones."""
    numbers = np.random.default_rng(0).permutation(2**depth)[:most]
    return numbers[:, None] >> np.arange(depth) & 1


def courses(dialogue: Dialogue, paths: np.ndarray) -> Iterator[list[Step]]:
    """The steps along each path. A shared start is computed once, and a dialogue that ends stays as it is."""
    result = dialogue.result
    if not paths.shape[1] or result.complete:
        yield from [[*result.steps, *[result.current] * paths.shape[1]]] * len(paths)
        return
    for choice in np.unique(paths[:, 0]):
        dialogue.answer(CHOICES[choice])
        yield from courses(dialogue, paths[paths[:, 0] == choice, 1:])
        dialogue.undo()


def relative_costs(tree: list[list[Step]]) -> np.ndarray:
    """(paths, answers), in per cent of the first."""
    costs = np.array([[step.opportunity_cost for step in course] for course in tree])
    return 100 * costs / costs[0, 0]


def widths(tree: list[list[Step]]) -> np.ndarray:
    """(paths, answers, assets): the widths of the share ranges."""
    return np.array([[step.share_max - step.share_min for step in course] for course in tree])


def draw(tree: list[list[Step]], path: Path) -> None:
    from matplotlib.figure import Figure

    picture = Figure(figsize=(10, 4), layout="constrained")
    left, right = picture.subplots(1, 2)
    for percentile in PERCENTILES:
        left.plot(np.percentile(widths(tree), percentile, axis=(0, 2)), label=f"{percentile}th percentile")
    for name, summary in (("Greatest", np.max), ("Median", np.median), ("Least", np.min)):
        right.plot(summary(relative_costs(tree), axis=0), label=name)
    left.set(title="Figure 10", xlabel="Answers", ylabel="Width of an asset's share range")
    right.set(title="Figure 11", xlabel="Answers", ylabel="Opportunity cost, % of the first", yscale="log")
    for axes in (left, right):
        axes.legend(frameon=False)
    picture.suptitle(f"{len(tree):,} sequences of answers")
    picture.savefig(path, dpi=110)
