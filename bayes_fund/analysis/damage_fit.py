"""The tables of a fit of damage functions."""

import numpy as np
import pandas as pd

from bayes_fund.analysis.base import Tables
from bayes_fund.analysis.posteriors import posterior_table
from bayes_fund.errors import InputError

HEADLINE_WARMING = 3.0  # °C


def _square_at_headline(rows: pd.DataFrame) -> dict[str, float]:
    """The loss on a T² curve, by weighted least squares. Its error leaves out a study at a time."""
    square = (rows.warming_c / HEADLINE_WARMING) ** 2
    above = (rows.weight * square * rows.loss_pct).groupby(rows.study).sum().to_numpy()
    below = (rows.weight * square**2).groupby(rows.study).sum().to_numpy()
    with np.errstate(invalid="ignore", divide="ignore"):
        without = (above.sum() - above) / (below.sum() - below)
        return {
            "studies": len(above),
            "estimates": len(rows),
            "loss_at_3c": above.sum() / below.sum(),
            "standard_error": np.sqrt((len(above) - 1) * without.var()),
        }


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

    @property
    def _pooling(self) -> str:
        return str(self.config.get("pooling", "none"))

    @property
    def _estimates(self) -> pd.DataFrame:
        """A fit of an earlier release kept no methods."""
        rows = self.tree["observed_data"].to_dataset().to_dataframe()
        return rows.assign(method=rows.get("method", ""))

    def methods(self) -> pd.DataFrame:
        """A row per method: the loss at 3 °C, in % of GDP, on a T² curve through its estimates."""
        named = self._estimates.query("method != ''").groupby("method")
        rows = [{"method": name, **_square_at_headline(own)} for name, own in named]
        columns = ["method", "studies", "estimates", "loss_at_3c", "standard_error"]
        return pd.DataFrame(rows, columns=columns).sort_values("loss_at_3c", ignore_index=True)

    def left_out(self) -> pd.DataFrame:
        """A row per pooling and estimate: its loss as predicted without its study, and the score.

        `score` is the ranked probability score, in % of GDP. Lower is better.
        """
        if "left_out" not in self.tree:
            raise InputError("This fit is from an earlier release, which left no study out. Refit.")
        stored = self.tree["left_out"].to_dataset().drop_dims(["quantile", "warming_c"])
        rows = stored.drop_vars("log_evidence").to_dataframe(["pooling", "estimate"])
        estimates = self._estimates[["study", "warming_c", "loss_pct"]]
        rows = rows.join(estimates).reset_index()
        return rows[["pooling", *estimates, "q05", "q25", "q50", "q75", "q95", "score"]]

    def scores(self) -> pd.DataFrame:
        """A row per pooling: how well it predicts left-out studies, each of which counts once.

        `within_50` and `within_90` are the shares that lie in those intervals. The losses are the
        median and 90% interval of the average curve, fitted to all the estimates.
        """
        rows = self.left_out().dropna()
        rows["within_50"] = rows.loss_pct.between(rows.q25, rows.q75)
        rows["within_90"] = rows.loss_pct.between(rows.q05, rows.q95)
        by_study = rows.groupby(["pooling", "study"])[["score", "within_50", "within_90"]].mean()
        stored = self.tree["left_out"]
        table = stored["log_evidence"].to_dataframe().join(by_study.groupby("pooling").mean())
        for warming in stored["warming_c"].to_numpy():
            names = [f"loss_at_{warming:g}c{end}" for end in ("_q05", "", "_q95")]
            table[names] = stored["loss_pct"].sel(warming_c=warming).to_numpy()
        return table.reset_index()

    def _tables(self) -> dict[str, pd.DataFrame]:
        estimates = self._estimates.assign(impact_pct_gdp=lambda rows: -rows.loss_pct)
        tables = {
            "weights.csv": self.weights(),
            "parameters.csv": self.summary(),
            "estimates.csv": estimates[
                ["study", "warming_c", "impact_pct_gdp", "weight", "method"]
            ],
        }
        if "left_out" in self.tree:
            tables |= {"left_out.csv": self.left_out(), "scores.csv": self.scores()}
        if len(methods := self.methods()):
            tables["methods.csv"] = methods
        return tables
