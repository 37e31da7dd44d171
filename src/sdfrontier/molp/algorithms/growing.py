"""Arrays to which rows are added."""

from sdfrontier.molp.arithmetic import Reals

GROWTH, SPARE_BYTES = 1.125, 2**14


class GrowingArray:
    """It grows in place. Parts that were joined at the end would take twice the memory."""

    def __init__(self, start: Reals) -> None:
        self._rows, self.count = start.copy(), len(start)

    def append(self, new: Reals) -> None:
        """Add rows."""
        start, self.count = self.count, self.count + len(new)
        if self.count > len(self._rows):
            self._resize(int(GROWTH * self.count) + SPARE_BYTES // max(new[:1].nbytes, 1))
        self._rows[start : self.count] = new

    def finished(self) -> Reals:
        """All rows. None may be added after this."""
        self._resize(self.count)
        return self._rows

    def _resize(self, count: int) -> None:
        self._rows.resize((count, *self._rows.shape[1:]), refcheck=False)
