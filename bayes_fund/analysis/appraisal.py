"""The tables of `appraise`. A positive value is harm done, and a negative one harm avoided."""

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import pieces
from bayes_fund.analysis.joint_tables import SeveralRuns
from bayes_fund.analysis.run import Groups, Names
from bayes_fund.analysis.summaries import Members
from bayes_fund.inputs.scenarios import Arrays


class AppraisalTables(SeveralRuns):
    @property
    def base_year(self) -> int:
        """The year that it discounts to."""
        return int(self.tree.attrs["base_year"])

    @property
    def value(self) -> xr.DataArray:
        """Draws of the present value, by gas, draw, country and discount."""
        return self.tree["draws"]["value"]

    def _columns(self, members: Members, by_gas: bool) -> Arrays:
        """By place and rule, and then by gas or for all together."""
        values, best = self.value, self.tree["best_guess"]["value"]
        gases = range(values.sizes["gas"])

        def sums(array: xr.DataArray, at: pieces.Position, some: Members) -> np.ndarray:
            each = np.stack([pieces.summed(array, at | {"gas": k}, some) for k in gases], axis=-1)
            return each if by_gas else each.sum(axis=-1)

        def columns(at: pieces.Position, some: Members) -> Arrays:
            return {
                "best_guess": sums(best, at, some)[0],
                **self._described(sums(values, at, some)),
            }

        labels = {"discount": self.config["discount"]}
        return pieces.in_pieces(columns, members, labels, len(gases) * values.sizes["draw"])

    def summary(self, countries: Names | None = None, groups: Groups | None = None) -> pd.DataFrame:
        """The present value of the whole schedule, for each place and rule."""
        members = self._members(countries, groups)
        rows = self._rows(self._columns(members, False), members, discount=self.config["discount"])
        return rows.assign(base_year=self.base_year, unit=self.unit)

    def by_gas(self, countries: Names | None = None, groups: Groups | None = None) -> pd.DataFrame:
        """The summary for each gas alone."""
        members = self._members(countries, groups)
        labels = {"discount": self.config["discount"], "gas": self.value.gas.to_numpy().tolist()}
        rows = self._rows(self._columns(members, True), members, **labels)
        return rows.assign(base_year=self.base_year, unit=self.unit)

    def schedule(self) -> pd.DataFrame:
        """The schedule as it was read, in tonnes, with each entry's present value to the world.

        `per_tonne` and `value` are means, or best guesses if there are no draws.
        """
        rows = self.tree["schedule"].to_dataset().to_dataframe(["entry", "discount"]).reset_index()
        rows = rows.assign(value=rows.tonnes * rows.per_tonne, unit=self.unit)
        return rows[
            ["year", "gas", "tonnes", "discount", "per_tonne", "value", "interpolated", "unit"]
        ]

    @property
    def warnings(self) -> list[str]:
        world = self._world_of(self.value).sum(axis=1)
        return super().warnings + self._about_draws({"The schedule": world})

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = self.summary(), self.by_gas(), self.schedule()
        return dict(zip(("appraisal.csv", "gases.csv", "by_year.csv"), tables, strict=True))
