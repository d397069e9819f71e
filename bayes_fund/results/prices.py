"""The result of `prices`."""

from typing import TYPE_CHECKING

from bayes_fund.analysis.prices import PriceTables
from bayes_fund.report import price_views
from bayes_fund.results.base import StoredResult

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class Prices(PriceTables, StoredResult, kind="prices"):
    """Carbon prices under Nash, coalitions and cooperation, and what each country gains."""

    def _page(self) -> "Page":
        from bayes_fund.report.prices import PAGE

        return PAGE

    def _printed(self) -> list[str]:
        return price_views.printed(self)
