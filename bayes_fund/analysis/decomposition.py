"""Which groups of parameters make the social cost uncertain."""

from functools import cached_property
from typing import Any

import pandas as pd

from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.analysis.formats import headline_case
from bayes_fund.bundled import table
from bayes_fund.errors import InputError
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD
from bayes_fund.storage.stored import described

KEYS = ["code", "year", "discount"]


class DecompositionTables(SimulatedTables):
    def _frame(self, group: str, *more: str) -> pd.DataFrame:
        return self.tree[group].to_dataset().to_dataframe([*KEYS, *more]).reset_index()

    def indices(self) -> pd.DataFrame:
        """First- and total-order indices with 90% intervals; the `rank_` columns are of ranks.

        The world's rows have `worth_learning`: the US$ that knowing the group would save on the
        year's emissions, if the world then set one price on CO2.
        """
        frame = self._frame("indices", "group")
        first = ["code", "group", "first_order", "total_order"]
        rest = [name for name in frame if name not in first + KEYS]
        return frame[[*first, *rest, "year", "discount"]]

    def summary(self) -> pd.DataFrame:
        """Each place's distribution, and its `premium`: the mean less the best guess."""
        frame = self._frame("summary")
        return frame.assign(premium=frame["mean"] - frame.best_guess, unit=self.unit)

    def sector_summary(self) -> pd.DataFrame:
        """Each sector's share of the mean, and of the variance by its covariance with the total."""
        return self._frame("sectors", "sector").assign(unit=self.unit)

    @property
    def _bodies(self) -> dict[str, dict[str, Any]]:
        """There are none unless several were named."""
        return dict(described(self.tree, "bodies")) if "bodies" in self.tree else {}

    @property
    def _weighed(self) -> list[str]:
        """The bodies that were run."""
        return [name for name, x in self._bodies.items() if x["weight"]] or [self.config["damage"]]

    def bodies(self) -> pd.DataFrame:
        """Each body of evidence's weight, and each place's distribution under it."""
        if not self._bodies:
            raise InputError("This decomposition has one body of evidence: see summary().")
        return self._frame("bodies", "evidence").assign(unit=self.unit)

    @cached_property
    def _leaders(self) -> pd.DataFrame:
        ordered = self.indices().sort_values("total_order", ascending=False, kind="stable")
        close = ordered[ordered.may_lead].groupby(KEYS).group.agg(list)
        rows: list[dict[str, Any]] = [
            {"leader": groups[0], "rivals": " ".join(groups[1:])} for groups in close
        ]
        return self.summary()[KEYS].merge(
            pd.DataFrame(rows, close.index, ["leader", "rivals"]).reset_index()
        )

    def leaders(self) -> pd.DataFrame:
        """The group with the largest total index, and any `rivals` that it cannot be told from."""
        return self._leaders.copy()

    def _headline_places(self) -> list[str]:
        """The world and the ten largest economies."""
        codes = self.tree["summary"]["code"].to_numpy().tolist()
        largest = table("countries").nlargest(10, "income").code.tolist()
        return [WORLD, *largest] if self.config["places"] == "countries" else codes

    @property
    def warnings(self) -> list[str]:
        found, world = super().warnings, self.summary().query("code == @WORLD")
        if world.n_failed.any():
            found.append(
                f"{world.n_failed.max()} draws were not finite, and are left out of the indices."
            )
        return found + self._about_lead()

    def _about_lead(self) -> list[str]:
        """Where the headline is in doubt, or much of the table under it. `leaders()` has all."""
        year, rule = headline_case(self.config)
        at = {"code": WORLD, "year": year, "discount": rule}
        rows = self.tree["indices"].to_dataset().sel(at).to_dataframe()
        close = rows.total_order[rows.may_lead].sort_values(ascending=False)
        unclear = f"cannot be told apart with {self.config['draws']:,} draws"
        if len(close) > 1 and close.iloc[0]:
            shares = (f"{wording.unknown(str(name))} ({x:.0%})" for name, x in close.items())
            return [
                f"The largest sources of the world’s uncertainty {unclear}: "
                f"{wording.listed(shares)}. Their order is in doubt, and more draws may settle it."
            ]
        places = self._headline_places()[1:]
        leading = self.tree["indices"]["may_lead"].sel(at | {"code": places}).sum("group")
        tied = int((leading > 1).sum())
        if close.any() and 2 * tied > len(places):
            return [
                f"For {tied} of the {len(places)} largest economies, the largest sources of "
                f"uncertainty {unclear}. The world’s is clear, and more draws may settle theirs."
            ]
        return []

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            "indices.csv": self.indices(),
            "summary.csv": self.summary(),
            "sectors.csv": self.sector_summary(),
        }
        if self._bodies:
            tables["bodies.csv"] = self.bodies()
        return tables
