"""The log of the programs solved, as it grows."""

from sdfrontier.molp.checkpoint import Log

GROWTH, LEAST_ROWS = 1.125, 256


class GrowingLog:
    """Its arrays grow in place. Parts that were joined at the end would take twice the memory."""

    def __init__(self, start: Log) -> None:
        self._log, self.count = Log._make(rows.copy() for rows in start), len(start.queries)

    def append(self, part: Log) -> None:
        """Add rows."""
        start, self.count = self.count, self.count + len(part.queries)
        if self.count > len(self._log.queries):
            self._resize(int(GROWTH * self.count) + LEAST_ROWS)
        for rows, new in zip(self._log, part, strict=True):
            rows[start : self.count] = new

    def finished(self) -> Log:
        """All rows. None may be added after this."""
        self._resize(self.count)
        return self._log

    def _resize(self, count: int) -> None:
        for rows in self._log:
            rows.resize((count, *rows.shape[1:]), refcheck=False)
