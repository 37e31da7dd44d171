"""The enumerator that calls cddlib, in floats or in GMP's rationals."""

import pickle
import subprocess
import sys
from contextlib import suppress
from math import comb
from tempfile import TemporaryFile
from typing import Any

import numpy as np

from sdfrontier.molp.arithmetic import (
    Reals,
    as_floats,
    as_fractions,
    as_rationals,
    is_exact,
    normalised,
    plain,
)
from sdfrontier.molp.enumerators import cdd_call
from sdfrontier.molp.enumerators.interface import NONE, DoubleDescription, Enumerator, Pending
from sdfrontier.molp.incidence import Incidence
from sdfrontier.molp.lp.oracle import NumericalError
from sdfrontier.molp.tolerances import SUM_ERROR
from sdfrontier.numerics.arrays import Floats, Ints
from sdfrontier.runtime.run import Run

QUICK_WORK = 1e5  # Constraints times the most rays that they can have, up to which no process is started.
POLL_SECONDS = 0.05


class CddEnumerator(Enumerator):
    """cddlib has no incremental interface, so a whole round of cuts is followed by a new enumeration.

    A ray is recognised in the next round by the old constraints that it lies on.
    """

    def __init__(self, constraints: Reals, tolerance: float, run: Run) -> None:
        self._tolerance, self._run = tolerance, run
        self._constraints = plain(constraints[:0])
        self._rays: Reals = self._constraints
        self._on: list[frozenset[int]] = []
        self._witnesses, self._violations = np.zeros(0, np.int64), np.zeros(0)
        self._margins = (0.0, 1.0)
        self._first: tuple[Floats, Floats] | None = None  # The first rays, and their violations.
        self.cut(constraints, np.full(len(constraints), NONE))

    def pending(self, most: int, oldest: bool) -> Pending:
        names = np.flatnonzero(self._witnesses == NONE)
        return Pending(names, self._rays[names], np.empty((len(names), 0), np.int64))

    def record(self, names: Ints, violations: Floats, witnesses: Ints) -> None:
        self._violations[names], self._witnesses[names] = violations, witnesses

    def cut(self, constraints: Reals, violated: Ints) -> None:
        if not len(constraints):
            return
        old, known = len(self._constraints), {on: name for name, on in enumerate(self._on)}
        if self._first is None and old:
            self._first = as_floats(self._rays), self._violations
        self._constraints = np.vstack([self._constraints, plain(constraints)])
        self._rays, self._on = self._enumerate()
        names = np.array([known.get(frozenset(k for k in on if k < old), NONE) for on in self._on], np.int64)
        if not is_exact(constraints) and np.isin(violated[violated != NONE], names).any():
            raise NumericalError("cddlib's tolerance hides a cut")
        self._witnesses = np.append(self._witnesses, NONE)[names]
        self._violations = np.where(names == NONE, self._inherited(), np.append(self._violations, 0.0)[names])

    def _inherited(self) -> Floats | float:
        """Bounds on the violations, as combinations of the first rays' if those are a basis."""
        if (
            self._first is None
            or len(self._first[0]) != self._rays.shape[1]
            or np.isinf(self._first[1]).any()
        ):
            return np.inf
        return np.maximum(as_floats(self._rays) @ np.linalg.solve(*self._first), 0.0)

    def description(self) -> DoubleDescription:
        incidence = Incidence.of([list(on) for on in self._on], len(self._constraints)).transposed()
        return DoubleDescription(self._rays, self._witnesses, self._violations, incidence)

    def margins(self) -> tuple[float, float]:
        return self._margins

    def _enumerate(self) -> tuple[Reals, list[frozenset[int]]]:
        """The rays, and the constraints of each. In floats those are recomputed at our own tolerance."""
        exact = is_exact(self._constraints)
        rows, on = self._call(
            (as_fractions(self._constraints) if exact else self._constraints).tolist(), exact
        )
        if exact:
            return normalised(as_rationals(np.array(rows, dtype=object))), on
        if not rows:
            raise NumericalError("cddlib found its floating-point arithmetic inconsistent")
        rays = normalised(np.array(rows))
        rays[np.abs(rays) <= SUM_ERROR] = 0.0
        products = rays @ self._constraints.T
        is_on = np.abs(products) <= self._tolerance
        self._margins = np.abs(products[is_on]).max(initial=0.0), products[~is_on].min(initial=1.0)
        return rays, [frozenset(np.flatnonzero(row).tolist()) for row in is_on]

    def _call(self, rows: list[Any], exact: bool) -> Any:
        """cddlib cannot be interrupted, so all but small jobs go to a process that can be ended."""
        count, half = len(rows), (len(rows[0]) - 1) // 2
        if count * comb(max(count - half, half), half) <= QUICK_WORK:
            return cdd_call.extreme_rays(rows, exact)
        command = [sys.executable, "-P", cdd_call.__file__]
        with TemporaryFile() as job:  # No pipe, since `communicate` does not resume writing after a timeout.
            pickle.dump((rows, exact), job)
            job.seek(0)
            with subprocess.Popen(
                command, stdin=job, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            ) as child:
                output = self._output(child)
        if child.returncode:
            self._run.check()
            raise NumericalError(f"cddlib ended with status {child.returncode}")
        return pickle.loads(output)

    def _output(self, child: "subprocess.Popen[bytes]") -> bytes:
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    return child.communicate(timeout=POLL_SECONDS)[0]
                self._run.check()
        finally:
            child.kill()
