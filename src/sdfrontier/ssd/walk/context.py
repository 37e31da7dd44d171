"""One problem in all the forms that the walk needs, the costly ones on first use."""

import threading
from functools import cached_property
from typing import TYPE_CHECKING

from sdfrontier.numerics.arrays import Numbers
from sdfrontier.runtime.run import Poll
from sdfrontier.ssd.walk.arrangement import Arrangement
from sdfrontier.ssd.walk.circuits import Trade, as_circuits, with_trades_among
from sdfrontier.ssd.walk.expand import Workspace, new_workspace
from sdfrontier.ssd.walk.residues import Residues, build_residues, no_residues
from sdfrontier.ssd.walk.start import first_basis
from sdfrontier.ssd.walk.table import Table, build_table

if TYPE_CHECKING:
    from sdfrontier.ssd.walk.exact import ExactBasis, ExactTable
    from sdfrontier.ssd.walk.exact_cone import ExactCone


class Context:
    """Until a basis is undecided, there are no residues and the workspaces take small blocks only."""

    def __init__(self, arrangement: Arrangement, poll: Poll) -> None:
        self.arrangement, self.poll = arrangement, poll
        self.first, shifts = first_basis(arrangement, poll)
        self.table = build_table(arrangement, shifts, poll)
        self._residues = no_residues()
        self._takes_ties = False
        self._spaces: dict[tuple[int, bool], Workspace] = {}
        self._trades: list[Trade] = []
        self._learning = threading.Lock()

    def prepare_for_ties(self) -> None:
        """Let the kernels decide ties, and take large blocks."""
        if not self._takes_ties:
            self._residues, self._takes_ties = build_residues(self.arrangement, self.poll), True

    def kernel_arguments(self) -> tuple[Table, Residues, Workspace]:
        """The first arguments of every kernel, with the calling thread's own workspace."""
        user = threading.get_ident(), self._takes_ties
        if user not in self._spaces:
            self._spaces[user] = new_workspace(self.table, large_blocks=user[1])
        return self.table, self._residues, self._spaces[user]

    def exact_basis(self, key: Numbers, poll: Poll = lambda: None) -> "ExactBasis":
        from sdfrontier.ssd.walk.exact import ExactBasis

        return ExactBasis(self._exact_table, tuple(key.tolist()), poll)

    def exact_cone(self, basis: "ExactBasis", poll: Poll) -> "ExactCone":
        """A basis's cone in rationals. The kernels learn the circuits among the assets that it may move."""
        from sdfrontier.ssd.walk.exact_cone import ExactCone

        cone = ExactCone(basis, poll)
        held = {plane // 2 for plane in basis.tight if plane not in cone.efficient_edges}
        assets = [j for j in range(self.arrangement.m) if j not in held]
        with self._learning:
            self._trades = with_trades_among(self._trades, self.arrangement, assets)
            self.table = self.table._replace(circuits=as_circuits(self._trades))
        return cone

    @cached_property
    def _exact_table(self) -> "ExactTable":
        from sdfrontier.ssd.walk.exact import ExactTable

        return ExactTable(self.arrangement, self.table.shifts, self.poll)
