"""The result of `reproduce`."""

from typing import TYPE_CHECKING

from bayes_fund.paper.reproduction import ReproductionTables
from bayes_fund.report.text import aligned
from bayes_fund.results.base import StoredResult

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class Reproduction(ReproductionTables, StoredResult, kind="reproduction"):
    """The paper's results beside those of `fund39n`, in 1995 US$ per tonne of CO2."""

    def _page(self) -> "Page":
        from bayes_fund.paper.figures import PAGE

        return PAGE

    def _printed(self) -> list[str]:
        tables = (self.summary(), self.table("table_2"), self.table("claims")[["holds", "claim"]])
        return [aligned(table) for table in tables]
