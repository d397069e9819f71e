"""The tables of a climate calibration."""

import pandas as pd

from bayes_fund.analysis.base import Tables
from bayes_fund.analysis.posteriors import posterior_table
from bayes_fund.inputs.scenarios import BASE_YEAR
from bayes_fund.storage.stored import described


class CalibrationTables(Tables):
    def summary(self) -> pd.DataFrame:
        """A row per parameter, those of the residuals included."""
        return posterior_table(self.tree["posterior"].to_dataset())

    def convergence(self) -> dict[str, float]:
        """The worst R-hat and effective sample sizes, and the number of divergences."""
        return dict(described(self.tree, "convergence"))

    def coverage(self) -> pd.DataFrame:
        """How many observations lie in the 90% predictive interval, up to 2018 and after it."""
        bands = self.tree["bands"].to_dataset().to_dataframe().dropna().reset_index()
        bands["period"] = (bands.year > BASE_YEAR).map({False: "fitted", True: "held out"})
        bands["inside"] = bands.observed.between(bands.q05, bands.q95)
        table = bands.groupby(["quantity", "period"]).inside.agg(
            years="size", inside="sum", coverage="mean"
        )
        return table.reset_index()

    def assessment(self) -> pd.DataFrame:
        """Sensitivity, transient response, 2081-2100 warming and 2100 sea level, beside AR6's."""
        table = self.tree["assessment"].to_dataset().to_dataframe().reset_index()
        return table.assign(median_in_range=table.q50.between(table.ar6_low, table.ar6_high))

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {
            "parameters.csv": self.summary(),
            "coverage.csv": self.coverage(),
            "assessment.csv": self.assessment(),
        }
