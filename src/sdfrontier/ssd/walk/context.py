"""One problem in all the forms that the walk needs, the costly ones on first use."""

import threading
from functools import cached_property
from typing import TYPE_CHECKING

from sdfrontier.numerics.arrays import Numbers
from sdfrontier.ssd.walk.arrangement import Arrangement
from sdfrontier.ssd.walk.expand import Workspace, new_workspace
from sdfrontier.ssd.walk.start import first_basis
from sdfrontier.ssd.walk.table import Residues, Table, build_residues, build_table, no_residues

if TYPE_CHECKING:
    from collections.abc import Callable

    from sdfrontier.ssd.walk.exact import ExactCorner, ExactTable


class Context:
    """Starts light: no residues, and room for small blocks only. The first doubt makes it `equip` itself."""

    def __init__(self, arrangement: Arrangement, poll: "Callable[[], None]") -> None:
        self.arrangement = arrangement
        self.first, shifts = first_basis(arrangement, poll)
        self.table = build_table(arrangement, shifts)
        self._residues = no_residues()
        self._equipped = False
        self._spaces: dict[tuple[int, bool], Workspace] = {}

    def equip(self) -> None:
        if not self._equipped:
            self._residues, self._equipped = build_residues(self.arrangement), True

    def tools(self) -> tuple[Table, Residues, Workspace]:
        """The first arguments of every kernel, with the calling thread's own workspace."""
        owner = threading.get_ident(), self._equipped
        if owner not in self._spaces:
            self._spaces[owner] = new_workspace(self.table, roomy=owner[1])
        return self.table, self._residues, self._spaces[owner]

    def exact_corner(self, key: Numbers) -> "ExactCorner":
        from sdfrontier.ssd.walk.exact import ExactCorner

        return ExactCorner(self._exact_table, tuple(key.tolist()))

    @cached_property
    def _exact_table(self) -> "ExactTable":
        from sdfrontier.ssd.walk.exact import ExactTable

        return ExactTable(self.arrangement, self.table.shifts)
