"""The result of `compare`."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from bayes_fund.analysis.comparison import ComparisonTables
from bayes_fund.readers.places import WORLD
from bayes_fund.report import question_text
from bayes_fund.results.by_place import ByPlace

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class Comparison(ComparisonTables, ByPlace, kind="comparison"):
    """Two runs' difference for each country, and the steps that lead from one to the other."""

    def _page(self) -> "Page":
        from bayes_fund.report.comparison import PAGE

        return PAGE

    def _shown(self, rows: pd.DataFrame) -> str:
        return question_text.comparison(self, rows)

    def _printed(self) -> list[str]:
        return [self._shown(self.summary(WORLD)), question_text.bridge(self, self.steps(WORLD))]

    def _summary_text(self, output: str, countries: list[str], **of_a_run: Any) -> str:
        text = super()._summary_text(output, countries, **of_a_run)
        if output != "table":
            return text
        groups = of_a_run["groups"] or None
        steps = self.steps(countries or (None if groups else WORLD), groups)
        return f"{text}\n{question_text.bridge(self, steps)}"
