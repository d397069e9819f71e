"""What the results of `evidence`, `compare` and `appraise` share."""

from typing import Any

import pandas as pd

from bayes_fund.errors import InputError
from bayes_fund.report.text import render
from bayes_fund.results.base import StoredResult


class ByPlace(StoredResult):
    """A result whose `summary` takes countries and groups."""

    def _shown(self, rows: pd.DataFrame) -> str:
        """Rows of the summary as printed text, under a heading."""
        raise NotImplementedError

    def _summary_text(self, output: str, countries: list[str], **of_a_run: Any) -> str:
        for name in ("certainty_equivalent", "liability"):
            if of_a_run[name]:
                raise InputError(f"--{name.replace('_', '-')} needs the result of `run`.")
        rows = self.summary(countries or None, of_a_run["groups"] or None)  # type: ignore[call-arg]
        return self._shown(rows) if output == "table" else render(rows, output)
