"""The tables of a fit of damage functions."""

import pandas as pd

from bayes_fund.analysis.base import Tables
from bayes_fund.analysis.posteriors import posterior_table


class DamageFitTables(Tables):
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
            form: posterior_table(self.tree[f"forms/{form}/posterior"].to_dataset())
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
