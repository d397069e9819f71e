"""The tables of `atlas`, which keeps summaries and no draws."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import literature, statistics
from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.analysis.formats import headline_case
from bayes_fund.analysis.pooling import pooled
from bayes_fund.analysis.run import Names
from bayes_fund.errors import InputError
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.inputs.wording import POOLED
from bayes_fund.readers.places import WORLD
from bayes_fund.storage.stored import described

DIMS = ("code", "gas", "year", "discount", "evidence")
STATISTICS = ("mean", "mcse", "q05", "q50", "q95")
KEPT = (*STATISTICS, "n_failed", "share_bounded")  # the last is the share of draws with a clip
ACROSS_EXPERTS = {"lowest": 0.0, "q05": 0.05, "q50": 0.5, "q95": 0.95, "highest": 1.0}


def with_world(national: np.ndarray) -> np.ndarray:
    """Countries lie on axis 1, and their sum goes before them."""
    return np.concatenate([national.sum(axis=1, keepdims=True), national], axis=1)


def summarise(
    raw: Sequence[np.ndarray], bounds: Sequence[float | None], weights: np.ndarray, scrambles: int
) -> Arrays:
    """From each body's draws by (draw, country, ...): statistics by (place, ..., body), then the pool."""
    draws, parts = [], []
    for costs, bound in zip(raw, bounds, strict=True):
        national = statistics.bounded(costs, bound)
        clipped = np.isfinite(costs) & (costs != national)
        draws.append(with_world(national))
        found = statistics.describe(draws[-1], scrambles, quick=True)
        counts = {
            "n_failed": np.isnan(draws[-1]).sum(axis=0),
            "share_bounded": (with_world(clipped) > 0).mean(axis=0),
        }
        parts.append({name: found[name] for name in STATISTICS} | counts)
    parts.append(pooled(np.stack(draws), parts, weights, scrambles, sampled=True))
    return {name: np.stack([x[name] for x in parts], axis=-1) for name in parts[0]}


def opening_year(years: Sequence[int]) -> int:
    """The nearest to that of the published estimates, and the later of two as near."""
    return min(years, key=lambda year: (abs(year - literature.EMISSION_YEAR), -year))


class AtlasTables(SimulatedTables):
    @property
    def _cells(self) -> xr.Dataset:
        return self.tree["summary"].to_dataset()

    def _labels(self, dim: str) -> list[Any]:
        return list(self._cells[dim].to_numpy().tolist())

    @property
    def _units(self) -> dict[str, str]:
        return dict(described(self.tree, "units"))

    @property
    def _bodies(self) -> dict[str, dict[str, Any]]:
        return dict(described(self.tree, "bodies"))

    @property
    def _opening(self) -> dict[str, Any]:
        """The cell that introduces it."""
        return {
            "code": WORLD,
            "gas": self.config["gas"],
            "year": opening_year(self.config["year"]),
            "discount": headline_case(self.config)[1],
            "evidence": POOLED,
        }

    @property
    def weights(self) -> pd.Series:
        """Each body's share of the pool. They are judgements, not probabilities from data."""
        return pd.Series({name: x["weight"] for name, x in self._bodies.items()}, name="weight")

    def _of_places(self, values: xr.Dataset, countries: Names | None) -> xr.Dataset:
        if countries is None:
            return values
        names = [countries] if isinstance(countries, str) else list(countries)
        if not names:
            raise InputError("Name at least one country.")
        return values.sel(code=list(dict.fromkeys(map(self._code, names))))

    def summary(self, countries: Names | None = None) -> pd.DataFrame:
        """A row per place, gas, year, rule and body of evidence, and one for the pool."""
        cells = self._of_places(self._cells[list(STATISTICS)], countries)
        rows = cells.to_dataframe(DIMS).reset_index()
        return rows.assign(unit=rows.gas.map(self._units))

    def experts(self, countries: Names | None = None) -> pd.DataFrame:
        """The mean cost under each of 173 economists' discounting, summarised across them.

        It is disagreement about values, and no part of an interval. `q50` is the median of their
        costs; `at_median_answers` is the cost at their median time preference and risk aversion.
        """
        stored = self._of_places(self.tree["experts"].to_dataset(), countries)
        means, about = stored["mean"], stored["mean"].attrs
        each = np.repeat(means.to_numpy(), stored["experts"].to_numpy(), axis=1)
        at_median = means.sel(rule=about["median_rule"], drop=True)
        columns = {
            name: at_median.copy(data=np.quantile(each, level, axis=1))
            for name, level in ACROSS_EXPERTS.items()
        }
        rows = xr.Dataset(columns | {"at_median_answers": at_median})
        table = rows.to_dataframe(["code", "evidence"]).reset_index()
        table.insert(1, "gas", about["gas"])
        table.insert(2, "year", about["year"])
        return table.assign(unit=self._units[about["gas"]])

    def literature(self) -> pd.DataFrame:
        """The world's mean for CO2, ranked among the published estimates that discount alike.

        It has the emission years from 2020 to 2030, and no rank among fewer than 20 papers.
        """
        rows = self.summary(WORLD)
        rows = rows.loc[
            rows.gas == literature.GAS, ["year", "discount", "evidence", "mean", "unit"]
        ]
        return literature.ranked(rows, self._places, self.config["price_year"])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return self._files

    @cached_property
    def _files(self) -> dict[str, pd.DataFrame]:
        return {
            "atlas.csv": self.summary(),
            "experts.csv": self.experts(),
            "literature.csv": self.literature(),
        }
