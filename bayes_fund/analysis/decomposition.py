"""Which groups of parameters make the social cost uncertain."""

from functools import cached_property
from typing import Any

import pandas as pd

from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.bundled import table
from bayes_fund.readers.places import WORLD

KEYS = ["code", "year", "discount"]


class DecompositionTables(SimulatedTables):
    def _frame(self, group: str, *more: str) -> pd.DataFrame:
        return self.tree[group].to_dataset().to_dataframe([*KEYS, *more]).reset_index()

    def indices(self) -> pd.DataFrame:
        """First- and total-order indices with 90% intervals; the `rank_` columns are of ranks."""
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
        leaders = self._leaders[self._leaders.code.isin(self._headline_places())]
        if unclear := leaders.code[leaders.rivals != ""].unique().tolist():
            found.append(
                f"For {', '.join(unclear)} the leading groups cannot be told apart with these "
                "draws, under at least one rule. Use more --draws, or the steadier indices of ranks."
            )
        return found

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {
            "indices.csv": self.indices(),
            "summary.csv": self.summary(),
            "sectors.csv": self.sector_summary(),
        }
