"""The result of `reproduce`."""

from typing import TYPE_CHECKING

from bayes_fund.paper.reproduction import ReproductionTables, with_supported_sums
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
        sums = ["damage", "statistic", "discount", "paper", "ours", "ours_2010", "on_target"]
        scores = ["discount", "paper_sum", "sum", "sum_2010", "correlation", "signs_agree"]
        tables = {
            f"Table {n}, in US$/tCO2. Ours are in the prices of 1995, then of 2010": (
                with_supported_sums(self.table(f"table_{n}"))[sums]
            )
            for n in (2, 1)
        }
        for title, name in (("A (2025)", "scorecard"), ("B (2100)", "scorecard_b")):
            rows = self.table(name).query("statistic == 'best_guess'")
            tables[f"Table {title}: the countries' best guesses"] = rows[scores]
        tables["The paper's claims"] = self.table("claims")[["holds", "claim"]]
        return [f"{title}\n{aligned(rows)}" for title, rows in tables.items()]
