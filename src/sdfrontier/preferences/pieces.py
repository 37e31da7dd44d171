"""The faces of an exact frontier, as a tree of pieces: groups of faces, single faces, and parts of one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdfrontier.model.polytope import Polytope
from sdfrontier.model.scenarios import Scenarios
from sdfrontier.numerics.arrays import Bools, Floats, Numbers
from sdfrontier.preferences.tolerances import NEAR_PLANE, SMALLEST_PIECE

MOST_POINTS = 1500  # A part of a face with more corners is not cut.
POINTS_AT_ONCE = 4096


class Space:
    """The returns on the scale of the utilities, and the limits as planes with normals of length 1.

    Attributes:
        returns, probabilities: Of the distinct possible states.
        walls, floors: walls @ weights >= floors.
        equations: Their normals, that of the sum of the weights among them.
    """

    def __init__(self, scenarios: Scenarios, polytope: Polytope, least: float, span: float) -> None:
        possible = scenarios.probabilities > 0
        returns, repeats = np.unique(scenarios.returns[possible], axis=0, return_inverse=True)
        self.returns = (returns - least) / span
        self.probabilities = np.bincount(repeats.ravel(), scenarios.probabilities[possible]).astype(float)
        limits = polytope.floats()
        rows = np.vstack([np.eye(len(limits.lower)), limits.rows])
        sizes = np.linalg.norm(rows, axis=1)
        sizes[sizes == 0] = 1.0
        rows /= sizes[:, None]
        lower, upper = np.append(limits.lower, limits.row_lower), np.append(limits.upper, limits.row_upper)
        floors = np.append(lower / sizes, -upper / sizes)
        is_wall = np.isfinite(floors) & np.tile(lower < upper, 2)
        self.walls, self.floors = np.vstack([rows, -rows])[is_wall], floors[is_wall]
        self.equations = rows[lower == upper]

    def on_walls(self, points: Floats) -> Bools:
        """(points, walls). In doubt a point is on the wall, which only weakens the bounds."""
        return np.asarray(points @ self.walls.T <= self.floors + NEAR_PLANE)


@dataclass(frozen=True, eq=False)
class Piece:
    """Efficient portfolios in the convex hull of some points.

    Attributes:
        points: The corners. For a group they are the whole frontier's vertices, of which `faces` name some.
        faces: The two or more faces of a group; none if they are not known. None for a part of one face.
        on_cuts: (points, cuts): which corners of a part lie on the planes that cut it out of its face.
    """

    space: Space
    points: Floats
    faces: list[Numbers] | None
    on_cuts: Bools | None = None

    @property
    def corners(self) -> Floats:
        """The weights of its own points."""
        return self.points[self._members] if self.faces else self.points

    @cached_property
    def _members(self) -> Numbers:
        return np.unique(np.concatenate(self.faces or []))

    @cached_property
    def shares(self) -> Floats:
        """Each asset's greatest share, and then minus its least."""
        corners = self.corners
        return np.append(corners.max(axis=0), -corners.min(axis=0))

    @cached_property
    def touches(self) -> Bools:
        """By wall, whether some point is on it."""
        return np.asarray(np.any([self.space.on_walls(part).any(axis=0) for part in self._parts()], axis=0))

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        """The least and the greatest return in each state."""
        outcomes = (part @ self.space.returns.T for part in self._parts())
        ends = np.array([(x.min(axis=0), x.max(axis=0)) for x in outcomes]).clip(0, 1)
        return ends[:, 0].min(axis=0), ends[:, 1].max(axis=0)

    @cached_property
    def envelope(self) -> Floats:
        """Returns by state that dominate every portfolio of the piece.

        On a face the generalised Lorenz curve is linear in the weights, so it is below the highest of the
        corners' curves. That one is convex, and so is below its chords between any levels.
        """
        returns, chances = self.space.returns, self.space.probabilities
        order = np.argsort(returns @ self.corners.mean(axis=0))
        levels = np.cumsum(chances[order])
        highest = np.max(
            [_lorenz(part @ returns.T, chances, levels).max(axis=0) for part in self._parts()], 0
        )
        outcomes = np.empty(len(order))
        outcomes[order] = np.diff(highest, prepend=0) / chances[order]
        return outcomes.clip(0, 1)

    @cached_property
    def halves(self) -> "tuple[Piece, ...]":
        """Two pieces that cover this one, apart in the state whose return varies most; or none."""
        low, high = self.box
        state = int(np.argmax((high - low) * np.sqrt(self.space.probabilities)))
        returns = self.space.returns[state]
        if self.faces:
            firsts, lasts = (self.points[[face[end] for face in self.faces]] for end in (0, -1))
            groups = np.array_split(np.argsort((firsts + lasts) @ returns, kind="stable"), 2)
            return tuple(whole(self.space, self.points, [self.faces[f] for f in group]) for group in groups)
        if self.on_cuts is None or len(self.points) > MOST_POINTS or (high - low).max() < SMALLEST_PIECE:
            return ()
        return self._cut(self.on_cuts, self.points @ returns - (low[state] + high[state]) / 2)

    def _cut(self, on_cuts: Bools, heights: Floats) -> "tuple[Piece, ...]":
        """A step of double description. Pairs on enough common planes include all edges, which suffices."""
        space, points = self.space, self.points
        outcomes = points @ space.returns.T
        tied = np.diff(outcomes[:, np.argsort(outcomes.mean(axis=0))], axis=1) <= NEAR_PLANE
        on_planes = np.hstack([space.on_walls(points), tied, on_cuts]).astype(np.float32)
        below, above = np.flatnonzero(heights < 0), np.flatnonzero(heights > 0)
        needed = points.shape[1] - len(space.equations) - 1
        pairs = np.nonzero(on_planes[below] @ on_planes[above].T >= needed)
        a, b = below[pairs[0]], above[pairs[1]]
        crossings = points[a] + (heights[a] / (heights[a] - heights[b]))[:, None] * (points[b] - points[a])
        _, distinct = np.unique(crossings.round(12), axis=0, return_index=True)
        points = np.vstack([points, crossings[distinct]])
        heights = np.append(heights, np.zeros(len(distinct)))
        on_cuts = np.column_stack([np.vstack([on_cuts, (on_cuts[a] & on_cuts[b])[distinct]]), heights == 0])
        return tuple(Piece(space, points[side], None, on_cuts[side]) for side in (heights <= 0, heights >= 0))

    def _parts(self) -> list[Floats]:
        corners = self.corners
        return [corners[start : start + POINTS_AT_ONCE] for start in range(0, len(corners), POINTS_AT_ONCE)]


def whole(space: Space, vertices: Floats, faces: list[Numbers]) -> Piece:
    """The union of some faces. Without any, it is the whole frontier, which then cannot be divided."""
    if len(faces) == 1:
        return Piece(space, vertices[faces[0]], None, np.empty((len(faces[0]), 0), dtype=np.bool_))
    return Piece(space, vertices, faces)


def _lorenz(outcomes: Floats, chances: Floats, levels: Floats) -> Floats:
    """(rows, levels). The rows' curves are laid end to end, so that one interpolation serves all."""
    order, starts = np.argsort(outcomes, axis=1), 2.0 * np.arange(len(outcomes))[:, None]
    masses, terms = np.zeros((2, len(outcomes), len(chances) + 1))
    masses[:, 1:] = chances[order]
    terms[:, 1:] = masses[:, 1:] * np.take_along_axis(outcomes, order, axis=1)
    knots = masses.cumsum(axis=1) + starts
    places = np.minimum(levels + starts, knots[:, -1:])
    return np.asarray(np.interp(places, knots.ravel(), terms.cumsum(axis=1).ravel()))
