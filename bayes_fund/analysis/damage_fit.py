"""The results of `fit-damages` and of `calibrate`."""

import pandas as pd
import xarray as xr

from bayes_fund.analysis.base import StoredResult
from bayes_fund.inputs.scenarios import BASE_YEAR
from bayes_fund.storage.stored import described


def _posterior_table(posterior: xr.Dataset) -> pd.DataFrame:
    from arviz_stats import summary

    table = summary(posterior, ci_prob=0.9, ci_kind="eti", round_to="none")
    table = pd.DataFrame(table).rename(columns={"eti90_lb": "q05", "eti90_ub": "q95"})
    table["q50"] = [float(posterior[name].median()) for name in table.index]
    columns = ["mean", "sd", "q05", "q50", "q95", "r_hat", "ess_bulk", "ess_tail"]
    return table[columns].rename_axis("parameter").reset_index()


class DamageFit(StoredResult):
    """Each damage form's posterior, and the forms' weights."""

    _kind = "damage_fit"

    def weights(self) -> pd.DataFrame:
        """A row per form: its probability, LOO stacking weight, convergence, and other priors."""
        stored = self.tree["weights"].to_dataset()
        by_width = stored["weight_by_width"].to_pandas().drop(columns=1.0)
        table = stored.drop_dims("prior_width").to_dataframe()
        return table.join(by_width.rename(columns=lambda x: f"weight_width_{x:g}")).reset_index()

    def summary(self) -> pd.DataFrame:
        """A row per form and parameter. Coefficients give a loss in % of GDP."""
        forms = self.tree["weights"]["form"].to_numpy()
        tables = {
            form: _posterior_table(self.tree[f"forms/{form}/posterior"].to_dataset())
            for form in forms
        }
        return pd.concat(tables, names=["form"]).reset_index("form").reset_index(drop=True)

    def _tables(self) -> dict[str, pd.DataFrame]:
        estimates = self.tree["observed_data"].to_dataset().to_dataframe()
        estimates = estimates.assign(impact_pct_gdp=-estimates.loss_pct)
        return {
            "weights.csv": self.weights(),
            "parameters.csv": self.summary(),
            "estimates.csv": estimates[["study", "warming_c", "impact_pct_gdp", "weight"]],
        }


class Calibration(StoredResult):
    """The climate's posterior, and how well it predicts."""

    _kind = "calibration"

    def summary(self) -> pd.DataFrame:
        """A row per parameter, those of the residuals included."""
        return _posterior_table(self.tree["posterior"].to_dataset())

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
