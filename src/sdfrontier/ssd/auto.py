"""The method `auto`: list the frontier if that can be finished in time."""

from contextlib import suppress

import numpy as np

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Floats
from sdfrontier.runtime.clock import clock
from sdfrontier.runtime.run import Cancelled, Run, Stop
from sdfrontier.ssd.skeleton import Skeleton

# Under a time limit the walk gets all but SEARCH_SECONDS, and at least a third.
WALK_SECONDS, FACES_END_SECONDS, SEARCH_SECONDS = 20.0, 55.0, 40.0
MAX_CELLS_TO_WALK = 50_000
TRIAL_SHARE = 0.05  # After this share of its time, the walk goes on only if it is not hopeless.
SAMPLING_SHARE = 0.2  # The samples for that judgement take at most this share.
SAMPLES_IN_TASK = 20


def try_to_list(scenarios: Scenarios, polytope: Polytope, run: Run, faces: bool) -> Skeleton | Floats:
    """The whole frontier, or after Ctrl-C a part of it; or else efficient portfolios to search from."""
    found = np.empty((0, len(scenarios.assets)))
    if scenarios.returns.size > MAX_CELLS_TO_WALK:
        return found
    with clock.paused():
        from sdfrontier.ssd.walk.listing import Listing

    limit, listing, finished = run.settings.time_limit, None, False
    seconds = max(limit / 3, limit - SEARCH_SECONDS) if limit else WALK_SECONDS
    with suppress(Cancelled):
        with run.phase(seconds):
            listing = Listing(scenarios, polytope, run)
        with run.phase(TRIAL_SHARE * seconds):
            finished = listing.advance()
        if not finished:
            from sdfrontier.ssd.walk.size import takes_over

            found = _samples(scenarios, polytope, run, seconds)
            if not (len(found) and takes_over(listing.context, found, seconds, run)):
                with run.phase((1 - TRIAL_SHARE) * seconds):
                    finished = listing.advance()
    if listing is None:
        return found
    if finished or run.stop is Stop.INTERRUPTED:
        with run.phase(limit or FACES_END_SECONDS - run.seconds):
            skeleton, stop = listing.skeleton(faces), run.stop
        run.stop = stop
        return skeleton
    listed = listing.portfolios()
    ends = [listed[listed.argmin(axis=0)], listed[listed.argmax(axis=0)]] if len(listed) else []
    return np.concatenate([found, *ends])


def _samples(scenarios: Scenarios, polytope: Polytope, run: Run, seconds: float) -> Floats:
    """Distinct optima of random weighted sums, until more would cost more than they save in the judgement."""
    from sdfrontier.scalarization.cvar.solver import CvarSolver
    from sdfrontier.scalarization.distinct import Distinct
    from sdfrontier.scalarization.table import standardize
    from sdfrontier.search.tasks import Sampling
    from sdfrontier.ssd.walk.size import judging_seconds

    table, started = standardize(scenarios, polytope, run.check), run.seconds
    solvers = [CvarSolver(table, run.check) for _ in range(run.workers)]
    random, start = np.random.default_rng(run.settings.seed), table.start
    found = Distinct()
    with run.phase(SAMPLING_SHARE * seconds):
        while not run.should_stop() and run.seconds - started < judging_seconds(len(found) + 1, seconds):
            tasks = [(Sampling(start, SAMPLES_IN_TASK, int(random.integers(2**63))), s) for s in solvers]
            for result in run.map(lambda task: task[0].perform(task[1]), tasks):
                for start in result.portfolios:
                    found.add(start)
    return np.array(list(found)).reshape(-1, len(start))
