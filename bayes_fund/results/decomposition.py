"""The result of `decompose`."""

from typing import TYPE_CHECKING

import pandas as pd

from bayes_fund.analysis.decomposition import DecompositionTables
from bayes_fund.report import printing
from bayes_fund.results.base import StoredResult

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class Decomposition(DecompositionTables, StoredResult, kind="decomposition"):
    """Sobol' indices by group, with each sector's share and the uncertainty premium."""

    def _page(self) -> "Page":
        from bayes_fund.report.run import DECOMPOSITION

        return DECOMPOSITION

    def _printed(self) -> list[str]:
        return printing.decomposition(self)

    def _listed(self) -> pd.DataFrame:
        return self.indices()
