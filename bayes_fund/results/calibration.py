"""The result of `calibrate`."""

from typing import TYPE_CHECKING

from bayes_fund.analysis.calibration import CalibrationTables
from bayes_fund.report.text import aligned
from bayes_fund.results.base import StoredResult

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class Calibration(CalibrationTables, StoredResult, kind="calibration"):
    """The climate's posterior, and how well it predicts."""

    def _page(self) -> "Page":
        from bayes_fund.report.calibration import PAGE

        return PAGE

    def _printed(self) -> list[str]:
        tables = (self.summary(), self.coverage(), self.assessment(), self.checks())
        return [aligned(table, "{:.4g}".format) for table in tables if len(table)]
