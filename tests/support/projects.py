"""Project tables to test on, and their efficient sets by enumeration, straight from the definitions."""

from fractions import Fraction
from itertools import compress, pairwise, product

import numpy as np
from hypothesis import strategies as st

from sdfrontier import ProjectRules, Projects


def generated(m, n, seed=1, unequal=False):
    """Projects whose value is about 1.6 times their cost, and a third of the total cost as the budget."""
    random = np.random.default_rng(seed)
    costs = random.integers(20, 121, m)
    values = (costs[:, None] * (random.normal(1.6, 0.25, (m, 1)) + random.normal(0, 0.55, (m, n)))).round()
    masses = random.integers(1, 6, n) if unequal else np.ones(n, dtype=int)
    chances = [Fraction(int(mass), int(masses.sum())) for mass in masses]
    return Projects(values, costs, chances), int(costs.sum()) // 3


def correlated(m, n, seed):
    """(projects, budget, rules, allows): projects that move with one economy, the bolder ones paying more.

    The seed's bits choose unequal probabilities, twins, a resource with rules, and long decimals.
    """
    random = np.random.default_rng(seed)
    costs, staff, exposure = random.integers(10, 100, m), random.integers(0, 6, m), random.random((m, 1))
    ratios = 1.2 + exposure * (0.3 + np.linspace(-1, 1, n)) + random.normal(0, 0.1, (m, n))
    values = (costs[:, None] * ratios).round(13 if seed & 8 else 0)
    masses = random.integers(1, 6, n) if seed & 1 else np.ones(n, dtype=int)
    for column in (values, costs, staff) if seed & 2 else ():
        column[[-1, -2]] = column[-3]
    chances, names = [Fraction(int(x), int(masses.sum())) for x in masses], [f"P{j}" for j in range(m)]
    projects = Projects(values, costs, chances, resources={"staff": staff}, names=names)
    budget = int(costs.sum()) * 2 // 5
    rules = ProjectRules(limits={"staff": m}, needs={"P0": "P1"}, at_most_one=[["P2", "P3"]])

    def allows(x):
        return costs @ x <= budget and (not seed & 4 or (staff @ x <= m and x[0] <= x[1] and x[2] + x[3] < 2))

    return projects, budget, rules if seed & 4 else None, allows


def settled(projects, efficient):
    """The projects that are in all of these lists of names, and those in none."""
    counts = {name: sum(name in names for names in efficient) for name in projects.names}
    return tuple(tuple(name for name in counts if counts[name] == count) for count in (len(efficient), 0))


@st.composite
def small_problems(draw, most=7):
    """(projects, budget, rules, allows), with ties, twins, negative numbers, decimals and conditions."""
    m, n = draw(st.integers(2, most)), draw(st.sampled_from([1, 2, 3, 4, 10]))

    def numbers(low, high, size):
        return draw(st.lists(st.integers(low, high), min_size=size, max_size=size))

    unit = draw(st.sampled_from([1, Fraction(1, 10), 10**30]))
    speck = draw(st.sampled_from([0, 0, Fraction(1, 10**25)]))
    values = [[(x + speck * (x % 2)) * unit for x in numbers(-2, 6, n)] for _ in range(m)]
    costs, staff = [Fraction(c, 10) + speck * (c % 2) for c in numbers(-1, 5, m)], numbers(0, 3, m)
    if draw(st.booleans()):
        values[1], costs[1], staff[1] = values[0][:: draw(st.sampled_from([1, -1]))], costs[0], staff[0]
    masses = [1] * n if draw(st.booleans()) else [1 + speck, *numbers(0, 4, n - 1)]
    names = [f"P{j}" for j in range(m)]
    chances = [Fraction(mass) / sum(masses) for mass in masses]
    projects = Projects(values, costs, chances, resources={"staff": staff}, names=names)
    budget, most_staff = Fraction(draw(st.integers(0, 12)), 10), draw(st.integers(2, 8))
    a, b = draw(st.permutations(range(m)))[:2]
    menu = {
        "limits": ({"staff": most_staff}, lambda x: np.dot(staff, x) <= most_staff),
        "mandatory": ([names[a]], lambda x: x[a]),
        "excluded": ([names[-1]], lambda x: not x[-1]),
        "needs": ({names[b]: names[a]}, lambda x: x[b] <= x[a]),
        "at_most_one": ([names[:3]], lambda x: sum(x[:3]) <= 1),
        "constraints": ([f"{names[a]} + {names[b]} = 1"], lambda x: x[a] + x[b] == 1),
    }
    chosen = draw(st.lists(st.sampled_from(sorted(menu)), max_size=3, unique=True))

    def allows(x):
        return sum(compress(costs, x)) <= budget and all(menu[key][1](x) for key in chosen)

    return projects, budget, ProjectRules(**{key: menu[key][0] for key in chosen}), allows


def enumerate_efficient(projects, allows, order):
    """The efficient selections as sorted lists of names."""
    values, chances = projects._exact_values.fractions, projects._exact_probabilities.fractions
    feasible = [x for x in product((0, 1), repeat=len(values)) if allows(x)]
    outcomes = {x: tuple(np.array(x, dtype=object) @ values) for x in feasible}
    efficient = []
    for y in sorted(set(outcomes.values()), key=lambda y: -np.dot(y, chances)):
        if not any(strictly_better(x, y, chances, order) for x in efficient):
            efficient = [x for x in efficient if not strictly_better(y, x, chances, order)] + [y]
    return sorted(list(compress(projects.names, x)) for x in feasible if outcomes[x] in efficient)


def strictly_better(x, y, chances, order):
    """Definition 1, at every outcome and where the third integrals come closest between two."""

    def gap(level, power):
        return sum(
            p * (max(level - b, 0) ** power - max(level - a, 0) ** power)
            for a, b, p in zip(x, y, chances, strict=True)
        )

    levels = sorted({*x, *y})
    slopes = [gap(level, 1) for level in levels]
    if not any(slopes) or slopes[-1] < 0:
        return False
    if order == 2:
        return min(slopes) >= 0
    turns = [
        a + (b - a) * Fraction(s) / (s - t)
        for (a, s), (b, t) in pairwise(zip(levels, slopes, strict=True))
        if s * t < 0
    ]
    return all(gap(level, 2) >= 0 for level in levels + turns)
