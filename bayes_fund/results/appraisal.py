"""The result of `appraise`."""

from typing import TYPE_CHECKING

import pandas as pd

from bayes_fund.analysis.appraisal import AppraisalTables
from bayes_fund.analysis.formats import headline_case
from bayes_fund.readers.places import WORLD
from bayes_fund.report import question_text
from bayes_fund.report.printing import LEADERS
from bayes_fund.results.by_place import ByPlace

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class Appraisal(AppraisalTables, ByPlace, kind="appraisal"):
    """The present value, to each country, of the harm that a schedule of emissions does."""

    def _page(self) -> "Page":
        from bayes_fund.report.appraisal import PAGE

        return PAGE

    def _shown(self, rows: pd.DataFrame) -> str:
        return question_text.appraisal(self, rows)

    def _printed(self) -> list[str]:
        rows = self.summary()
        places = rows[(rows.code != WORLD) & (rows.discount == headline_case(self.config)[1])]
        leading = places.loc[places[self._central].abs().nlargest(LEADERS).index]
        return [self._shown(pd.concat([rows[rows.code == WORLD], leading]))]
