"""What the tables of `evidence`, `compare` and `appraise` share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import cautions, effects, pieces, statistics
from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.analysis.run import Groups, Names, RunTables
from bayes_fund.analysis.summaries import Members
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.readers.places import WORLD

STATISTICS = ("mean", "mcse", "q05", "q50", "q95", "prob_positive")


class SeveralRuns(SimulatedTables):
    @property
    def _sampled(self) -> bool:
        return not self.config["best_guess"]

    @property
    def _central(self) -> str:
        """The column that stands for a result."""
        return "mean" if self._sampled else "best_guess"

    def _members(self, countries: Names | None = None, groups: Groups | None = None) -> Members:
        return RunTables(self.tree)._members(countries, groups)

    def _summed(self, by_country: np.ndarray, members: Members) -> np.ndarray:
        """Countries lie on axis 1, and `members` take their place."""
        index = {code: k for k, code in enumerate(self._places.codes)}
        columns = ([index[code] for code in codes] for codes in members.values())
        return np.stack([by_country[:, at].sum(axis=1) for at in columns], axis=1)

    def _world_of(self, array: xr.DataArray) -> np.ndarray:
        """Its sum over the countries, by draw and then by its other dimensions."""
        labels = {str(dim): array[dim] for dim in array.dims if dim not in ("draw", "country")}

        def draws(at: pieces.Position, world: Members) -> Arrays:
            return {"sum": pieces.summed(array, at, world).T}

        found = pieces.in_pieces(draws, self._members(WORLD), labels, array.sizes["draw"])
        return np.moveaxis(found["sum"][0], -1, 0)

    def _described(self, draws: np.ndarray) -> Arrays:
        """Empty for a best guess, which is not a mean."""
        found = statistics.describe(draws, self._scrambles, quick=True)
        return {name: np.where(self._sampled, found[name], np.nan) for name in STATISTICS} | {
            "n_failed": np.isnan(draws).sum(axis=0)
        }

    def _rows(self, columns: Arrays, members: Members, **labels: Sequence[Any]) -> pd.DataFrame:
        """The axes of each column are the place, then `labels`."""
        index = pd.MultiIndex.from_product(
            [list(members), *labels.values()], names=["code", *labels]
        )
        rows = pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index).reset_index()
        rows.insert(1, "name", rows.code.map({code: self._places.name(code) for code in members}))
        return rows

    def _about_draws(self, worlds: dict[str, np.ndarray]) -> list[str]:
        """From the draws of the world's figure in each run, by that run's name."""
        found = []
        for name, draws in worlds.items():
            if failed := np.isnan(draws).reshape(len(draws), -1).any(axis=1).sum():
                found.append(
                    f"{name}: {failed:,} of {len(draws):,} draws are not finite somewhere, and are "
                    "left out of those rows."
                )
        count = min(map(len, worlds.values()))
        if not self._sampled:
            return found
        if count < statistics.FEWEST_FOR_TAILS:
            return found + cautions.about_count(count)
        return found + effects.warning({name: effects.of_tail(x) for name, x in worlds.items()})


def means(draws: np.ndarray) -> np.ndarray:
    """Over the first axis, without failed draws."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(draws, axis=0) / (~np.isnan(draws)).sum(axis=0))
