"""Pictures and pages of results. `Result.plot`, `Result.write_report` and notebooks come here."""

from sdfrontier.report.outputs import notebook_html, plot, write_report

__all__ = ["notebook_html", "plot", "write_report"]
