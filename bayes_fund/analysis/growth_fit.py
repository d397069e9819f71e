"""The tables of a fit of growth."""

import numpy as np
import pandas as pd

from bayes_fund.analysis.base import Tables
from bayes_fund.analysis.posteriors import posterior_table
from bayes_fund.readers.places import WORLD
from bayes_fund.storage.stored import described

INTERVALS = {0.5: ("q25", "q75"), 0.9: ("q05", "q95")}
SHOWN = (WORLD, "USA", "DEU", "CHN", "IND", "BRA", "NGA")
MEMORY = "growth_world_memory"
TILTS = {"shorter": -1, "as fitted": 0, "longer": 1}


def _median(values: np.ndarray, weights: np.ndarray) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


class GrowthTables(Tables):
    def summary(self) -> pd.DataFrame:
        """A row per parameter."""
        return posterior_table(self.tree["posterior"].to_dataset())

    def convergence(self) -> dict[str, float]:
        """The worst R-hat and effective sample sizes, latent growth included, and the divergences."""
        return dict(described(self.tree, "convergence"))

    def forecasts(self) -> pd.DataFrame:
        """Each country's forecast of mean growth per head, beside what happened, in % a year."""
        rows = self.tree["forecasts"].to_dataset().to_dataframe().reset_index(drop=True)
        return rows[["fitted_to", "period", "code", "observed", "q05", "q25", "q50", "q75", "q95"]]

    def coverage(self) -> pd.DataFrame:
        """The share of countries whose mean growth after a fit's end lay in its central intervals."""
        rows = self.forecasts()
        inside = pd.concat(
            rows.assign(level=level, inside=rows.observed.between(rows[low], rows[high]))
            for level, (low, high) in INTERVALS.items()
        )
        groups = inside.groupby(["fitted_to", "period", "level"]).inside
        return groups.agg(countries="size", coverage="mean").reset_index()

    def outlook(self) -> pd.DataFrame:
        """Mean growth per head from 2018 to 2100 in runs on SSP2, before impacts, in % a year."""
        rows = self.tree["outlook"].to_dataset().sel(year=2100, drop=True).to_dataframe()
        levels = rows[["q05", "q50", "q95"]].add(rows.scenario, axis=0)
        return pd.concat([rows.scenario, levels, rows.sd], axis=1).reset_index()

    def prior_sensitivity(self) -> pd.DataFrame:
        """The world's spread of growth under other priors for how long its swings last.

        The prior is divided or multiplied by the memory itself, and the draws are reweighted.
        """
        columns = ["prior", "prior_memory", "posterior_memory", "world_sd", "effective_draws"]
        if MEMORY not in self.tree["posterior"]:
            return pd.DataFrame(columns=columns)
        prior, memory = (self.tree[x][MEMORY].to_numpy().ravel() for x in ("prior", "posterior"))
        growth, rows = self.tree["world_spread"]["world_growth"].to_numpy().ravel(), []
        for name, tilt in TILTS.items():
            weights = memory**tilt
            spread = float(np.sqrt(np.cov(growth, aweights=weights, ddof=0)))
            effective = round(weights.sum() ** 2 / (weights**2).sum())
            medians = _median(prior, prior**tilt), _median(memory, weights)
            rows.append((name, *medians, spread, effective))
        return pd.DataFrame(rows, columns=columns)

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {
            "parameters.csv": self.summary(),
            "coverage.csv": self.coverage(),
            "forecasts.csv": self.forecasts(),
            "outlook.csv": self.outlook(),
            "prior_sensitivity.csv": self.prior_sensitivity(),
        }
