"""The tables of a climate calibration."""

import pandas as pd

from bayes_fund.analysis.base import Tables
from bayes_fund.analysis.posteriors import posterior_table
from bayes_fund.inputs.scenarios import BASE_YEAR
from bayes_fund.storage.stored import described

BAND = ("q05", "q50", "q95")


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

    def checks(self) -> pd.DataFrame:
        """Pulses, CO2 and the carbon cycle beside others' figures. Empty for the old climate."""
        table = self._of_experiments("checks", ["quantity", "unit", *BAND, "reference", "source"])
        return table.assign(ratio=table.q50 / table.reference)

    def pulse_response(self) -> pd.DataFrame:
        """Warming (mK per Gt) from each gas, emitted in 2030 on SSP2-4.5. Empty for the old climate."""
        return self._of_experiments("pulses", ["gas", "years_after", *BAND])

    def _of_experiments(self, group: str, columns: list[str]) -> pd.DataFrame:
        if group not in self.tree.children:
            return pd.DataFrame(columns=columns)
        return self.tree[group].to_dataset().to_dataframe().reset_index()[columns]

    def _tables(self) -> dict[str, pd.DataFrame]:
        more = {"checks.csv": self.checks(), "pulse_response.csv": self.pulse_response()}
        return {name: table for name, table in more.items() if len(table)} | {
            "parameters.csv": self.summary(),
            "coverage.csv": self.coverage(),
            "assessment.csv": self.assessment(),
        }
