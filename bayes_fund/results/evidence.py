"""The result of `evidence`."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from bayes_fund.analysis.evidence import EvidenceTables
from bayes_fund.readers.places import WORLD
from bayes_fund.report import question_text
from bayes_fund.report.text import render
from bayes_fund.results.by_place import ByPlace

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class Evidence(EvidenceTables, ByPlace, kind="evidence"):
    """Each country's social cost under each body of evidence on damages, and pooled."""

    def _page(self) -> "Page":
        from bayes_fund.report.evidence import PAGE

        return PAGE

    def _shown(self, rows: pd.DataFrame) -> str:
        return question_text.evidence(self, rows)

    def _printed(self) -> list[str]:
        return [self._shown(self.summary(WORLD))]

    def _summary_text(self, output: str, countries: list[str], **of_a_run: Any) -> str:
        if not of_a_run["liability"] or of_a_run["certainty_equivalent"]:
            return super()._summary_text(output, countries, **of_a_run)
        rows = self.liability(countries or None, of_a_run["groups"] or None)
        return question_text.liabilities(self, rows) if output == "table" else render(rows, output)
