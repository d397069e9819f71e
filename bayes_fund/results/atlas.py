"""The result of `atlas`."""

from typing import TYPE_CHECKING, Any

from bayes_fund.analysis.atlas import STATISTICS, AtlasTables
from bayes_fund.analysis.formats import describe_run, with_supported_digits
from bayes_fund.errors import InputError
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD
from bayes_fund.report.question_text import remarks
from bayes_fund.report.text import aligned, render
from bayes_fund.results.base import StoredResult

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class Atlas(AtlasTables, StoredResult, kind="atlas"):
    """Summaries of each country's cost, by gas, year, discounting rule and body of evidence."""

    def _page(self) -> "Page":
        from bayes_fund.report.atlas import PAGE

        return PAGE

    def _shown(self, countries: list[str]) -> str:
        """The year and rule that the page opens on. The whole table is too long to print."""
        year, rule = self._opening["year"], self._opening["discount"]
        rows = self.summary(countries)
        rows = with_supported_digits(rows[(rows.year == year) & (rows.discount == rule)])
        title = f"Social cost of a tonne emitted in {year}, with {wording.rule(rule)}"
        table = aligned(rows[["code", "evidence", *STATISTICS, "unit"]])
        setting = describe_run(self.config | {"damage": "each body's"})
        return f"{title}: {setting}\n{self._world}\n{remarks(self)}\n{table}"

    def _printed(self) -> list[str]:
        return [self._shown([WORLD])]

    def _summary_text(self, output: str, countries: list[str], **of_a_run: Any) -> str:
        if any(of_a_run.values()):
            raise InputError(
                "An atlas keeps no draws. --group, --certainty-equivalent and --liability need the "
                "result of `run`."
            )
        if output == "table":
            return self._shown(countries or [WORLD])
        return render(self.summary(countries or None), output)
