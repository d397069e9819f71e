"""The result of `decompose`."""

from typing import TYPE_CHECKING

import pandas as pd

from bayes_fund.analysis.decomposition import DecompositionTables
from bayes_fund.analysis.formats import describe_run, headline_case
from bayes_fund.readers.places import WORLD
from bayes_fund.report import printing
from bayes_fund.report.text import aligned
from bayes_fund.results.base import StoredResult

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class Decomposition(DecompositionTables, StoredResult, kind="decomposition"):
    """Sobol' indices by group and what each is worth learning, with the sectors' shares."""

    def _page(self) -> "Page":
        from bayes_fund.report.decomposition import PAGE

        return PAGE

    def _printed(self) -> list[str]:
        setting = describe_run(self.config | {"damage": " + ".join(self._weighed)})
        year, rule = headline_case(self.config)
        at = pd.DataFrame([{"code": WORLD, "year": year, "discount": rule}])
        rows = self.indices().merge(at).sort_values("total_order", ascending=False)
        totals = ["total_order", "total_order_low", "total_order_high", "rank_total_order"]
        shown = rows[["group", "first_order", *totals]]
        title = f"Shares of the variance of the world's cost ({year}, {rule}), with 90% intervals"
        if "worth_learning" in rows.dropna(axis=1):
            shown = shown.assign(worth_learning=(rows.worth_learning / 1e9).map("{:14,.1f}".format))
            title += ",\nand the worth of learning each group, in billion US$ a year"
        return [
            printing.heading(self, setting),
            f"{title}\n",
            aligned(shown, "{:z.3f}".format),
        ]

    def _listed(self) -> pd.DataFrame:
        return self.indices()
