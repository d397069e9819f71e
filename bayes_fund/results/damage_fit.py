"""The result of `fit-damages`."""

from typing import TYPE_CHECKING

import pandas as pd

from bayes_fund.analysis.damage_fit import DamageFitTables
from bayes_fund.report.text import aligned
from bayes_fund.results.base import StoredResult

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class DamageFit(DamageFitTables, StoredResult, kind="damage_fit"):
    """Each damage form's posterior, and the forms' weights."""

    def _page(self) -> "Page":
        from bayes_fund.report.damage_fit import PAGE

        return PAGE

    def _printed(self) -> list[str]:
        evidence = ["form", "weight", "stacking_weight", "log_evidence"]
        shown = self.weights()[[*evidence, "r_hat", "ess_bulk", "divergences"]]
        scores = self.scores()[["pooling", "score", "within_50", "within_90", "loss_at_3c"]]
        return [
            aligned(shown.astype({"ess_bulk": int}), "{:.4f}".format),
            "\nEach study predicted from the others (a lower score is better)\n",
            aligned(scores, "{:.2f}".format),
        ]

    def _listed(self) -> pd.DataFrame:
        return self.weights()
