"""The tables of `prices`. Sums of money are present values in the first year of the taxes."""

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import effects, statistics, summaries, worlds
from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.analysis.games import LABELS
from bayes_fund.engine.equilibrium import TOLERANCE
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs.games import AskedCoalitions, Coalitions
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.readers.places import WORLD
from bayes_fund.storage.stored import described

SAME_PRICES = 0.01  # the largest gap at which two starts count as one equilibrium
SPREAD = ("mcse", "q05", "q95", "prob_positive")
FIGURES = ("price", "cost", "cut", "weighted_price")
PRICE_COLUMNS = [*FIGURES, *(f"{name}_mcse" for name in FIGURES)]


class PriceTables(SimulatedTables):
    @property
    def games(self) -> list[str]:
        """Of "none", "nash", "coalition" and "cooperation"."""
        return list(map(str, self._draws["game"].to_numpy()))

    @property
    def coalitions(self) -> Coalitions:
        """By name, the members of those in the game "coalition"."""
        return {name: tuple(x) for name, x in described(self.tree, "coalitions").items()}

    @property
    def _draws(self) -> xr.Dataset:
        return self.tree["outcomes"].to_dataset()

    @property
    def _money(self) -> str:
        return str(self._draws["damage"].attrs["units"])

    def _described(self, draws: np.ndarray, mean: str) -> Arrays:
        """A best guess stands where the mean would, and has no spread."""
        found, sampled = statistics.describe(draws, self._scrambles), not self.config["best_guess"]
        return {mean: found["mean"]} | {x: np.where(sampled, found[x], np.nan) for x in SPREAD}

    def _named(self, rows: pd.DataFrame) -> pd.DataFrame:
        names = {code: self._places.name(code) for code in rows.code.unique()}
        rows.insert(list(rows).index("code") + 1, "name", rows.code.map(names))
        return rows

    def prices(self) -> pd.DataFrame:
        """A row per game, place and year to 2100: its price, its own mean `cost`, and its `cut`.

        `weighted_price` is its coalition's cost with draws weighed by their discounted emissions.
        The world's price and cut weigh countries by their emissions without any tax.
        """
        table = self.tree["prices"].to_dataset()[PRICE_COLUMNS]
        rows = table.to_dataframe(["game", "code", "year"]).reset_index()
        return self._named(rows).assign(unit=self.unit)

    def taxes(self, game: str | None = None) -> pd.DataFrame:
        """Every country's price in every year, as `run(tax=...)` takes them: of one game, or all."""
        games = self.games[1:] if game is None else [choose("game", game, self.games)]
        tax = self._draws["tax"].sel(game=games, time=slice(self.config["year"][0], None))
        rows = tax.to_series().unstack("time").loc[games].rename(columns=str)
        rows = rows.rename_axis(index=["game", "code"], columns=None).reset_index()
        rows.insert(2, "unit", self.unit)
        return rows

    def outcomes(self, groups: AskedCoalitions | None = None) -> pd.DataFrame:
        """A row per game and place, or per group: what it pays, and what it gains over Nash.

        `gain` is `avoided_damage` less `extra_cost`, and `gain_share` is that over
        the present value of its output. `mcse`, the quantiles and `prob_positive` are the gain's.
        """
        places, draws = self._places, self._draws
        members = (
            summaries.everywhere(places.codes) if groups is None else places.resolve_groups(groups)
        )
        belongs = np.array([np.isin(places.codes, codes) for codes in members.values()], float).T
        damage, cost = (draws[name].to_numpy() @ belongs for name in ("damage", "abatement_cost"))
        nash, tables = self.games.index("nash"), []
        for k, game in enumerate(self.games):
            avoided, extra = damage[nash] - damage[k], cost[k] - cost[nash]
            gain = self._described(avoided - extra, "gain")
            columns = {"game": game, "code": list(members)}
            parts = {"abatement_cost": cost[k], "damage": damage[k]}
            parts |= {"extra_cost": extra, "avoided_damage": avoided}
            means = {name: np.nanmean(x, axis=0) for name, x in parts.items()}
            share = {"gain_share": gain["gain"] / (draws["income"].to_numpy() @ belongs)}
            errors = {
                f"{n}_mcse": statistics.error_of_mean(x, self._scrambles) for n, x in parts.items()
            }
            tables.append(pd.DataFrame(columns | means | gain | share | errors))
        return self._named(pd.concat(tables, ignore_index=True)).assign(unit=self._money)

    def summary(self) -> pd.DataFrame:
        """A row per game and place: its first year's price and cut, and its outcomes."""
        first = self.prices().query(f"year == {self.config['year'][0]}")
        shown = ["abatement_cost", "extra_cost", "avoided_damage", "gain", "mcse", "gain_share"]
        rows = first[["game", "code", "name", "year", "price", "cost", "cut"]]
        return rows.merge(self.outcomes()[["game", "code", *shown, "unit"]])

    def warming(self) -> pd.DataFrame:
        """A row per game and year, in °C."""
        draws = self._draws["temperature"]
        tables = [
            pd.DataFrame({"game": game, "year": draws["time"], **self._described(x, "mean")})
            for game, x in zip(self.games, draws.to_numpy(), strict=True)
        ]
        return pd.concat(tables, ignore_index=True)[["game", "year", "mean", "mcse", "q05", "q95"]]

    def liability(self) -> pd.DataFrame:
        """What each country owes for the first year's CO2, without any tax. Negative is owed to it."""
        draws = self._draws
        columns = {"code": self._places.codes, "year": self.config["year"][0]}
        found = self._described(draws["liability"].to_numpy(), "mean")
        rows = pd.DataFrame(columns | {"emissions": draws["emissions"].to_numpy()} | found)
        return self._named(rows).assign(unit=self._money)

    def stability(self) -> pd.DataFrame:
        """A row per member: what it would gain by acting alone while the others stay together."""
        if "leaving" not in self.tree.children:
            raise InputError("This result has no check of stability. Give `prices` --stability.")
        alone = self.tree["leaving"].to_dataset()
        inside = self._draws.sel(game="coalition", country=alone["country"])
        gains = inside["damage"] + inside["abatement_cost"] - alone["burden"]
        belongs = {code: name for name, codes in self.coalitions.items() for code in codes}
        rows = pd.DataFrame(
            {
                "coalition": [belongs[code] for code in alone["country"].to_numpy()],
                "code": alone["country"],
                "price": inside["tax"].sel(time=self.config["year"][0]),
                "price_alone": alone["price_alone"],
                **self._described(gains.to_numpy(), "gain_from_leaving"),
                "gap": alone["gap"],
            }
        )
        return self._named(rows).assign(leaves=rows.gain_from_leaving > 0, unit=self._money)

    def convergence(self) -> pd.DataFrame:
        """A row per game: its passes, its remaining gap, and how far a start from a high tax ends.

        A gap is the largest in any country, as a share of that year's largest price.
        """
        return self.tree["convergence"].to_dataset().to_dataframe().reset_index()

    def _about_starts(self) -> list[str]:
        found = []
        for row in self.convergence().itertuples():
            if row.gap >= TOLERANCE:
                found.append(
                    f"{LABELS[row.game]}: the gap stayed at {row.gap:.2%}, above the usual limit of "
                    f"{TOLERANCE:.1%}, because some draws' costs jump with the price. Every price "
                    "meets its cost within twice the Monte Carlo error."
                )
            if not row.high_start_gap <= SAME_PRICES:
                ends = (
                    f"end {row.high_start_gap:.1%} away"
                    if row.high_start_gap > 0
                    else "do not settle"
                )
                found.append(
                    f"{LABELS[row.game]}: from a high tax the prices {ends}, so there may be more "
                    "than one equilibrium. The one shown is reached from no tax."
                )
        return found

    def _about_draws(self) -> list[str]:
        draws, found = self._draws, []
        total, world = (
            draws.sizes["draw"],
            draws["world_cost"].sel(pulse=self.tree["prices"]["year"]),
        )
        if failed := int(draws["damage"][0, :, 0].isnull().sum()):
            found.append(
                f"{failed:,} of {total:,} draws are not finite somewhere, and are left out."
            )
        if total < statistics.FEWEST_FOR_TAILS:
            found.append(
                f"With fewer than {statistics.FEWEST_FOR_TAILS} draws, the prices are rough."
            )
        k = statistics.tail_index(world.sel(game="cooperation").to_numpy())
        if len(heavy := world["year"].to_numpy()[k > statistics.tail_limit(total)]):
            found.append(
                f"A few draws decide the world's mean cost in {', '.join(map(str, heavy))}, so "
                "prices and gains are less sure than their Monte Carlo errors say. Try another --seed."
            )
        return found

    @property
    def warnings(self) -> list[str]:
        found = [*super().warnings, *self._about_starts()]
        found += [] if self.config["best_guess"] else self._about_draws()
        hottest = self._draws["temperature"].sel(game="none").max("time").to_numpy()
        limit = float(self.tree.attrs["damage_data_limit"])
        clauses = effects.notable(None, effects.limits_met(self._draws), hottest, limit)
        return found + effects.warning({WORLD: clauses}, "the world without a tax")

    @property
    def _median_warming(self) -> float:
        untaxed = self._draws["temperature"].sel(game="none").transpose(..., "time")
        return worlds.median_warming(untaxed.to_numpy(), self.config["last_year"])

    def _tables(self) -> dict[str, pd.DataFrame]:
        names = ["prices", "outcomes", "warming", "liability", "convergence", "taxes"]
        if "leaving" in self.tree.children:
            names.append("stability")
        return {f"{name}.csv": getattr(self, name)() for name in names}
