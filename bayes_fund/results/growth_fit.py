"""The result of `fit-growth`."""

from typing import TYPE_CHECKING

from bayes_fund.analysis.growth_fit import SHOWN, GrowthTables
from bayes_fund.report.text import aligned
from bayes_fund.results.base import StoredResult

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class GrowthFit(GrowthTables, StoredResult, kind="growth_fit"):
    """The posterior of growth and of carbon intensity, and how well it predicts."""

    def _page(self) -> "Page":
        from bayes_fund.report.growth_fit import PAGE

        return PAGE

    def _printed(self) -> list[str]:
        ahead = self.outlook().set_index("code").loc[list(SHOWN)].reset_index()
        titled = {
            "The posterior:": self.summary(),
            "The share of countries whose later growth lay in the forecast interval:": self.coverage(),
            "Mean growth per head in 2018-2100 around SSP2, in % a year:": ahead,
        }
        return [f"{title}\n\n{aligned(rows, '{:.4g}'.format)}" for title, rows in titled.items()]
