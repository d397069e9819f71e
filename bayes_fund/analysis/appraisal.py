"""The tables of `appraise`. A positive value is harm done, and a negative one harm avoided."""

import numpy as np
import pandas as pd
import xarray as xr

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
        arrays = (self.tree[x]["value"].to_numpy() for x in ("draws", "best_guess"))
        draws, best = (
            self._summed(np.moveaxis(x, 0, -1) if by_gas else x.sum(axis=0), members)
            for x in arrays
        )
        return {"best_guess": best[0], **self._described(draws)}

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
        world = self.value.to_numpy().sum(axis=(0, 2))
        return super().warnings + self._about_draws({"The schedule": world})

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = self.summary(), self.by_gas(), self.schedule()
        return dict(zip(("appraisal.csv", "gases.csv", "by_year.csv"), tables, strict=True))
