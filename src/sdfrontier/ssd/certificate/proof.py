"""The order of the proof's steps, and their division among kernels, threads and rationals."""

import threading
from collections.abc import Callable
from functools import cache

import numpy as np

from sdfrontier.geometry.complex import Geometry
from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Bools, Ints, Numbers
from sdfrontier.runtime.run import Run
from sdfrontier.ssd.certificate.cells import FAULTS, Claim, Lists, check_faces, inverse
from sdfrontier.ssd.certificate.integers import new_matrix
from sdfrontier.ssd.certificate.rational import RationalProof, require
from sdfrontier.ssd.certificate.simple import confirm_stars, confirm_vertices, new_workspace
from sdfrontier.ssd.certificate.table import whole_table
from sdfrontier.ssd.skeleton import Skeleton

FEW_VERTICES = 100  # So many take less time in rationals than the kernels take to compile.
CELLS_IN_SLICE = 1 << 15  # Vertices times the digits of the table for one task: some tens of milliseconds.
FACES_IN_SLICE = 4096


def certify(scenarios: Scenarios, polytope: Polytope, skeleton: Skeleton, run: Run) -> None:
    """Prove that the skeleton holds all efficient vertices, edges and (if listed) maximal faces, and no more.

    Raises SolverError with the first fault found, or Cancelled if the run stops first.
    """
    geometry, count = Geometry(scenarios, polytope), len(skeleton.weights)
    claim = _claim(geometry, skeleton)
    rational = RationalProof(geometry, skeleton, claim, run.check)
    kernels = _Kernels(geometry, skeleton, claim, run)
    is_simple = kernels.confirm_vertices(np.arange(count))
    for vertex in np.flatnonzero(~is_simple).tolist():
        run.progress(f"solving vertex {vertex + 1:,} of {count:,} in rationals")
        rational.check_vertex(vertex)
    keys = claim.patterns.view(f"V{claim.patterns[0].nbytes}")
    require(len(np.unique(keys)) == count, "a vertex is listed twice")
    _check_faces(claim, run)
    is_confirmed = is_simple.copy()
    is_confirmed[is_simple] = kernels.confirm_stars(np.flatnonzero(is_simple))
    for face in np.flatnonzero(~is_confirmed[claim.faces.members[claim.faces.starts]]).tolist():
        run.progress(f"certifying face {face + 1:,} of {len(claim.cells):,} in rationals")
        rational.check_face(face)
    for vertex in sorted(set(np.flatnonzero(~is_confirmed).tolist()) - rational.riskless):
        run.progress(f"certifying vertex {vertex + 1:,} of {count:,} in rationals")
        rational.check_risky_vertex(vertex)
    rational.check_top(polytope)
    if len(rational.riskless) == count:
        rational.check_only_riskless()
    rational.check_riskless()


def _claim(geometry: Geometry, skeleton: Skeleton) -> Claim:
    """The lists, once they are known to name only vertices that exist: kernels check no index."""
    count, edges = len(skeleton.weights), np.sort(skeleton.edges, axis=1).astype(np.int32)
    faces = Lists(*map(np.array, skeleton.faces or (np.empty(0, np.int64),) * 2 + (np.empty(0, np.int32),)))
    require(
        skeleton.weights.shape == skeleton.bases.shape == (count, geometry.m) and count, "it is malformed"
    )
    require(all(((v >= 0) & (v < count)).all() for v in (edges, faces.members)), "it names a missing vertex")
    require(
        (faces.starts < faces.stops).all() and (len(faces.starts) or not skeleton.faces), "a face is empty"
    )
    codes = np.sort(edges.view(np.int64).ravel())
    require(
        (edges[:, 0] < edges[:, 1]).all() and np.diff(codes).all(), "an edge is a loop or is listed twice"
    )
    ends = np.arange(0, edges.size, 2)
    at = inverse(Lists(ends, ends + 2, edges.ravel()), count)
    others = edges.sum(axis=1, dtype=np.int32)[at.members] - np.repeat(
        np.arange(count, dtype=np.int32), at.stops - at.starts
    )
    patterns, cells = (
        np.zeros((k, len(geometry.masses) + len(geometry.walls)), np.uint16)
        for k in (count, len(faces.starts))
    )
    return Claim(
        len(geometry.masses), patterns, at._replace(members=others), faces, inverse(faces, count), cells
    )


def _check_faces(claim: Claim, run: Run) -> None:
    marks = cache(lambda _: np.full(len(claim.patterns), -1, np.int32))

    def check(numbers: Ints) -> None:
        run.check()
        faults, sums = np.empty(len(numbers), np.int64), new_matrix(claim.cells.shape[1], 1, 1)
        check_faces(claim, numbers, marks(threading.get_ident()), np.arange(claim.states), sums, faults)
        first = int(np.argmax(faults > 0))
        require(not faults[first], f"face {numbers[first]} {FAULTS[faults[first]]}")

    run.map(check, _slices(np.arange(len(claim.cells)), FACES_IN_SLICE))


def _slices(numbers: Ints, size: int) -> list[Ints]:
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]


class _Kernels:
    """They confirm nothing where they are not used."""

    def __init__(self, geometry: Geometry, skeleton: Skeleton, claim: Claim, run: Run) -> None:
        self._table = whole_table(geometry) if len(skeleton.weights) > FEW_VERTICES else None
        self._bases: Numbers = np.array(skeleton.bases, dtype=np.int32)
        self._weights, self._claim, self._run = np.array(skeleton.weights), claim, run
        self._space = cache(lambda _: self._table and new_workspace(self._table))

    def confirm_vertices(self, numbers: Ints) -> Bools:
        return self._map(confirm_vertices, (self._bases, self._weights, self._claim), numbers, "solving")

    def confirm_stars(self, numbers: Ints) -> Bools:
        return self._map(confirm_stars, (self._bases, self._claim), numbers, "certifying")

    def _map(
        self, kernel: Callable[..., None], arguments: tuple[object, ...], numbers: Ints, verb: str
    ) -> Bools:
        if self._table is None or not len(numbers):
            return np.zeros(len(numbers), np.bool_)

        def work(some: Ints) -> Bools:
            self._run.check()
            self._run.progress(f"{verb} vertex {some[0] + 1:,} of {len(self._bases):,}")
            confirmed = np.empty(len(some), np.bool_)
            kernel(self._table, self._space(threading.get_ident()), *arguments, some, confirmed)
            return confirmed

        size = max(1, CELLS_IN_SLICE // (self._table.forms.digits.size * len(self._table.forms.digits)))
        return np.concatenate(self._run.map(work, _slices(numbers, size)))
