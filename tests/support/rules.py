"""Rules on tables that are small enough to list."""

from contextlib import contextmanager
from unittest.mock import patch

from sdfrontier.proof import rule, rule_tree
from sdfrontier.proof.instance import Instance


@contextmanager
def by_rules():
    """No tree of directions races, fewer nodes count as narrow, and the levels are fewer than the states."""

    def tests(instance):
        return [len(instance.returns) >= 4 and not instance.problem.has_one_mean]

    with (
        patch.object(Instance, "tests", tests),
        patch.object(rule_tree, "LEAST_WIDTHS", 0.6),
        patch.object(rule, "LEVELS", 12),
    ):
        yield
