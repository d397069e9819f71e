"""The tables of `evidence`."""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import effects, pieces, statistics
from bayes_fund.analysis.joint_tables import SeveralRuns, means
from bayes_fund.analysis.liability import liabilities, rules_of
from bayes_fund.analysis.pieces import Columns, Position
from bayes_fund.analysis.pooling import pooled
from bayes_fund.analysis.run import Groups, Names
from bayes_fund.analysis.summaries import Members
from bayes_fund.errors import InputError
from bayes_fund.inputs import wording
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.inputs.wording import POOLED
from bayes_fund.readers.places import WORLD
from bayes_fund.storage.stored import described

CLEAR = 2  # Monte Carlo errors between a mean and zero, for its sign to count
DRAWS_AT_ONCE = 2048
JUDGEMENT = "The weights are judgements, not probabilities from data."


class EvidenceTables(SeveralRuns):
    @property
    def _bodies(self) -> dict[str, dict[str, Any]]:
        return dict(described(self.tree, "bodies"))

    @property
    def weights(self) -> pd.Series:
        """Each body's share of the pool. They are judgements, not probabilities from data."""
        return pd.Series({name: x["weight"] for name, x in self._bodies.items()}, name="weight")

    @property
    def nscc(self) -> xr.DataArray:
        """Raw draws by evidence, draw, country, year and discount."""
        return self.tree["draws"]["nscc"]

    @property
    def _labels(self) -> dict[str, list[Any]]:
        return {key: self.config[key] for key in ("year", "discount")}

    def _sums(
        self, array: xr.DataArray, at: Position, members: Members, bounded: bool
    ) -> np.ndarray:
        """By body, draw and member. Each body has its own bound."""
        sums = []
        for k, body in enumerate(self._bodies.values()):
            bound = body["bound"] if bounded and self._sampled else None
            sums.append(pieces.summed(array, at | {"evidence": k}, members, bound))
        return np.stack(sums)

    def _in_pieces(self, columns: Columns, members: Members, labels: dict[str, Any]) -> Arrays:
        per_member = self.nscc.sizes["evidence"] * self.nscc.sizes["draw"]
        return pieces.in_pieces(columns, members, labels, per_member)

    def _by_body(
        self,
        draws_of: Callable[[Position, Members], np.ndarray],
        best: np.ndarray,
        members: Members,
        labels: dict[str, Any],
    ) -> pd.DataFrame:
        """`draws_of` a piece are by body, draw and member, and `best` by body, country, year and rule."""
        weights = self.weights.to_numpy()

        def columns(at: Position, some: Members) -> Arrays:
            draws = draws_of(at, some)
            guesses = self._summed(best[:, :, at["year"], at["discount"]], some)
            parts = [
                {"best_guess": y} | self._described(x) for x, y in zip(draws, guesses, strict=True)
            ]
            parts.append(pooled(draws, parts, weights, self._scrambles, self._sampled))
            return {name: np.stack([x[name] for x in parts], axis=-1) for name in parts[0]}

        found = self._in_pieces(columns, members, labels)
        rows = self._rows(found, members, **labels, evidence=[*self._bodies, POOLED])
        rows.insert(5, "weight", rows.evidence.map(dict(self.weights) | {POOLED: 1.0}))
        return rows

    def _summarise(self, members: Members) -> pd.DataFrame:
        best = self.tree["best_guess"]["nscc"].to_numpy()
        assumed = {name: body["assumptions"] for name, body in self._bodies.items()}
        costs = partial(self._sums, self.nscc, bounded=True)
        rows = self._by_body(costs, best, members, self._labels)
        return rows.assign(unit=self.unit, assumptions=rows.evidence.map(assumed | {POOLED: ""}))

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return self._summarise(self._members())

    def summary(self, countries: Names | None = None, groups: Groups | None = None) -> pd.DataFrame:
        """A row per place, year, rule and body of evidence, and one for the pool."""
        if countries is None and groups is None:
            return self._summary.copy()
        return self._summarise(self._members(countries, groups))

    def variance(self) -> pd.DataFrame:
        """The shares of the pool's variance that lie within the bodies, and between their means."""
        if not self._sampled:
            raise InputError(
                "A split of the variance needs draws, and this is the best guess alone."
            )
        members, used = self._members(), self.weights.to_numpy() > 0
        weights = self.weights.to_numpy()[used]

        def shares(at: Position, some: Members) -> Arrays:
            draws = np.moveaxis(self._sums(self.nscc, at, some, bounded=True)[used], 0, -1)
            centres = means(draws)
            within = means((draws - centres) ** 2) @ weights
            between = (centres - (centres @ weights)[..., None]) ** 2 @ weights
            total = within + between
            with np.errstate(invalid="ignore"):
                return {"within": within / total, "between": between / total, "sd": np.sqrt(total)}

        return self._rows(self._in_pieces(shares, members, self._labels), members, **self._labels)

    def signs(self) -> pd.DataFrame:
        """How many of the pool's bodies find a mean loss, and how many a gain.

        A mean within two Monte Carlo errors of zero is `unclear`.
        """
        rows = self._summary.query("evidence != @POOLED and weight > 0")
        value, margin = rows[self._central], CLEAR * rows.mcse.fillna(0)
        votes = rows.assign(loss=value > margin, gain=value < -margin)
        votes = votes.assign(unclear=~(votes.loss | votes.gain))
        keys = ["code", "name", "year", "discount"]
        counts = votes.groupby(keys, sort=False)[["loss", "gain", "unclear"]].sum()
        whole = counts.sum(axis=1)
        agreed = [counts.loss == whole, counts.gain == whole, counts.loss * counts.gain > 0]
        verdict = np.select(agreed, ["loss", "gain", "disputed"], "unclear")
        return counts.assign(verdict=verdict).reset_index()

    def _liability_rule(self, rule: str) -> str:
        """The rule of its liabilities that stands for one of its own."""
        if "liability_draws" not in self.tree.children:
            return rule
        return rules_of(self.config)[self.config["discount"].index(rule)]

    def liability(
        self, countries: Names | None = None, groups: Groups | None = None
    ) -> pd.DataFrame:
        """Net liability for a year's emissions under each body, in US$. A positive figure owes.

        Its rules are those for debts between countries, which the column `discount` names.
        """
        members, everyone = self._members(countries, groups), self._members(WORLD)
        abroad = {code: x for code, x in members.items() if len(x) < len(self._places.codes)}
        if not abroad:
            raise InputError("The world as a whole owes nothing. Name a country or a group.")
        prefix = "liability_" if "liability_draws" in self.tree.children else ""
        costs, best = (self.tree[prefix + group]["nscc"] for group in ("draws", "best_guess"))
        tonnes = self.tree["draws"]["emissions"]

        @lru_cache(maxsize=1)
        def of_world(**at: int) -> tuple[np.ndarray, np.ndarray]:
            return self._sums(costs, at, everyone, True), self._sums(tonnes, at, everyone, False)

        def owed(at: Position, some: Members) -> np.ndarray:
            world_cost, world_tonnes = of_world(**at)
            done = self._sums(tonnes, at, some, bounded=False) * world_cost
            return np.asarray(done - self._sums(costs, at, some, bounded=True) * world_tonnes)

        def emitted(at: Position, some: Members) -> Arrays:
            return {"emissions": means(np.vstack(list(self._sums(tonnes, at, some, False))))}

        guessed = liabilities(best.to_numpy(), self.tree["best_guess"]["emissions"].to_numpy())
        labels = self._labels | {"discount": costs["discount"].to_numpy().tolist()}
        rows, years = self._by_body(owed, guessed, abroad, labels), {"year": labels["year"]}
        mean = self._rows(self._in_pieces(emitted, abroad, years), abroad, **years)
        return rows.merge(mean).assign(unit=self.unit.replace(f"/t{self.config['gas']}", ""))

    @cached_property
    def _world_draws(self) -> dict[str, tuple[effects.Costs, np.ndarray]]:
        """By body: the world's costs, and how many draws were clipped, by year and rule."""
        found, (_, count, _, *cases) = {}, self.nscc.shape
        for k, (name, body) in enumerate(self._bodies.items()):
            bound = body["bound"] if self._sampled else None
            costs = effects.Costs(np.empty((count, *cases)), np.empty((count, *cases)), None)
            clipped = np.zeros(cases, int)
            for year, rule, start in product(*map(range, cases), range(0, count, DRAWS_AT_ONCE)):
                draws = slice(start, start + DRAWS_AT_ONCE)
                raw = self.nscc.variable[k, draws, :, year, rule].values
                part = effects.world_costs(raw, None, bound)
                costs.bounded[draws, year, rule] = part.bounded
                costs.unbounded[draws, year, rule] = part.unbounded
                beyond = np.isfinite(raw) & (abs(raw) > (bound or np.inf))
                clipped[year, rule] += beyond.any(axis=1).sum()
            found[name] = costs, clipped
        return found

    def diagnostics(self) -> pd.DataFrame:
        """What bears on the world's figure under each body, whether or not it earns a warning.

        `share_extrapolated` is the share of the mean that falls in years warmer than the body's
        evidence. The columns `n_…` count the draws that were clipped, failed, got that warm, or met
        one of the model's limits. Results of version 0.2.0 have only the first two counts.
        """
        if not self._sampled:
            raise InputError("Diagnostics need draws, and this is the best guess alone.")
        own = self._world_draws.values()
        columns = {
            "pareto_k": [statistics.tail_index(costs.bounded) for costs, _ in own],
            "unbounded_mean": [means(costs.unbounded) for costs, _ in own],
            "n_bounded": [clipped for _, clipped in own],
            "n_failed": [np.isnan(costs.bounded).sum(axis=0) for costs, _ in own],
        }
        labels = {"evidence": list(self._bodies), **self._labels}
        found = xr.Dataset(
            {name: (list(labels), np.array(x)) for name, x in columns.items()}, labels
        )
        if "diagnostics" in self.tree.children:
            found.update(self.tree["diagnostics"].to_dataset())
        return found.to_dataframe(list(labels)).reset_index()

    @cached_property
    def _cautions(self) -> list[str]:
        worlds, clipping = {}, {}
        for name, (costs, _) in self._world_draws.items():
            worlds[wording.body(name)] = costs.bounded
            clipping[wording.body(name)] = effects.of_bound(costs, self._bodies[name]["bound"])
        # Since format 3, the stored warnings have the bound's effect.
        unsaid = effects.warning(clipping) if self.tree.attrs["format_version"] < 3 else []
        return unsaid + self._about_draws(worlds)

    @property
    def warnings(self) -> list[str]:
        return self._cautions + super().warnings

    def _tables(self) -> dict[str, pd.DataFrame]:
        return self._files

    @cached_property
    def _files(self) -> dict[str, pd.DataFrame]:
        return {
            "evidence.csv": self._summary,
            **({"variance.csv": self.variance()} if self._sampled else {}),
            "signs.csv": self.signs(),
            "liability.csv": self.liability(),
        }
