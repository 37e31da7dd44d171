"""What the walk does when a kernel's arrays are full, or a sign is beyond its means."""

from functools import cache

import numpy as np
import pytest
from support.frontiers import as_sets, market

from sdfrontier import Limits, Scenarios, Settings, ssd_frontier
from sdfrontier.model.limits import resolve_limits
from sdfrontier.runtime.errors import InputError
from sdfrontier.runtime.run import Run
from sdfrontier.ssd.walk import driver, edges, faces, listing, maximal_sets, residues
from sdfrontier.ssd.walk.basis import UNDECIDED
from sdfrontier.ssd.walk.store import FIRST

TABLE = Scenarios(market(5, 5, seed=2), [0.1, 0.15, 0.2, 0.25, 0.3])
LIMITS = Limits(max_weight=0.5)
SHORTAGES = {
    "splits": [(edges, "FEW_SPLITS", 0), (edges, "MAX_SPLITS", 0)],
    "levels": [(edges, "MAX_LEVELS_IN_BLOCKS", 0)],
    "some levels": [(edges, "MAX_LEVELS_IN_BLOCKS", 2)],
    "no primes": [(residues, "MAX_RESIDUES", 0)],
    "few primes": [(residues, "MAX_PRIMES", 1), (residues, "_primes", lambda: [2**31 - 1])],
    "links": [(driver, "LINKS_PER_BASIS", 0)],
    "bases for one thread": [(driver, "QUEUE_FOR_THREADS", 2), (driver, "LONE_BATCH", 1)],
    "members": [(faces, "MEMBERS_AT_ONCE", 0)],
    "conditions": [(faces, "CONDITIONS_PER_LINK", 0), (faces, "LINKS_AT_ONCE", 3)],
    "one vertex at a time": [(faces, "CELLS_IN_SLICE", 1)],
    "faces": [(faces, "new_maximal_sets", lambda width, _: maximal_sets.new_maximal_sets(width, 0))],
}


def listed(**options):
    return ssd_frontier(TABLE, LIMITS, method="simplex", faces=True, settings=Settings(workers=2), **options)


@cache
def certified():
    frontier = listed(certify=True)
    assert frontier.certified and frontier.n_maximal_faces > 1
    return as_sets(frontier)


@pytest.mark.parametrize("shortage", SHORTAGES)
def test_a_shortage_changes_no_result(monkeypatch, shortage):
    expected = certified()
    for patch in SHORTAGES[shortage]:
        monkeypatch.setattr(*patch)
    monkeypatch.setattr(driver, "CELLS_IN_FIRST_SLICE", 1 if "thread" in shortage else 1 << 17)
    assert as_sets(listed()) == expected


def test_a_stop_at_an_undecided_first_basis_leaves_its_vertex():
    returns = np.array([[3, 0], [3, 1], [0, 2]])
    scenarios = Scenarios(np.column_stack([returns, [0, 1, 1]]))
    walk = listing.Listing(scenarios, resolve_limits(None, scenarios.assets), Run())
    walk._walker.drain()
    assert walk._walker.store.status[FIRST] == UNDECIDED
    skeleton = walk.skeleton(faces=True)
    assert (skeleton.complete, skeleton.weights.tolist(), skeleton.faces) == (False, [[1, 0, 0]], None)


def test_too_many_states_are_refused(monkeypatch):
    monkeypatch.setattr(listing, "MAX_STATES", 4)
    with pytest.raises(InputError, match="at most 4 states"):
        listed()
