"""The tables of `evidence`."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import effects, statistics
from bayes_fund.analysis.joint_tables import SeveralRuns, means
from bayes_fund.analysis.liability import liabilities
from bayes_fund.analysis.pooling import pooled
from bayes_fund.analysis.run import Groups, Names
from bayes_fund.analysis.summaries import Members
from bayes_fund.errors import InputError
from bayes_fund.inputs import wording
from bayes_fund.inputs.wording import POOLED
from bayes_fund.storage.stored import described

CLEAR = 2  # Monte Carlo errors between a mean and zero, for its sign to count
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

    def _costs(self) -> list[np.ndarray]:
        """Each body's draws, within its own bound."""
        return [
            statistics.bounded(draws, body["bound"] if self._sampled else None)
            for draws, body in zip(self.nscc.to_numpy(), self._bodies.values(), strict=True)
        ]

    def _by_body(self, draws: list[np.ndarray], best: np.ndarray, members: Members) -> pd.DataFrame:
        summed = np.stack([self._summed(x, members) for x in draws])
        guesses = self._summed(best, members)
        parts = [
            {"best_guess": y} | self._described(x) for x, y in zip(summed, guesses, strict=True)
        ]
        parts.append(pooled(summed, parts, self.weights.to_numpy(), self._scrambles, self._sampled))
        columns = {name: np.stack([x[name] for x in parts], axis=-1) for name in parts[0]}
        rows = self._rows(columns, members, **self._labels, evidence=[*self._bodies, POOLED])
        rows.insert(5, "weight", rows.evidence.map(dict(self.weights) | {POOLED: 1.0}))
        return rows

    def _summarise(self, members: Members) -> pd.DataFrame:
        best = self.tree["best_guess"]["nscc"].to_numpy()
        assumed = {name: body["assumptions"] for name, body in self._bodies.items()}
        rows = self._by_body(self._costs(), best, members)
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
        draws = np.stack([self._summed(x, members) for x in self._costs()], axis=-1)[..., used]
        centres = means(draws)
        within = means((draws - centres) ** 2) @ weights
        between = (centres - (centres @ weights)[..., None]) ** 2 @ weights
        total = within + between
        with np.errstate(invalid="ignore"):
            shares = {"within": within / total, "between": between / total, "sd": np.sqrt(total)}
        return self._rows(shares, members, **self._labels)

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

    def liability(
        self, countries: Names | None = None, groups: Groups | None = None
    ) -> pd.DataFrame:
        """Net liability for a year's emissions under each body, in US$. A positive figure owes."""
        members, best = self._members(countries, groups), self.tree["best_guess"]
        tonnes = self.tree["draws"]["emissions"].to_numpy()
        owed = [liabilities(*pair) for pair in zip(self._costs(), tonnes, strict=True)]
        guessed = liabilities(best["nscc"].to_numpy(), best["emissions"].to_numpy())
        abroad = {code: x for code, x in members.items() if len(x) < len(self._places.codes)}
        if not abroad:
            raise InputError("The world as a whole owes nothing. Name a country or a group.")
        rows = self._by_body(owed, guessed, abroad)
        emitted = means(self._summed(tonnes.reshape(-1, *tonnes.shape[2:]), abroad))
        mean = self._rows({"emissions": emitted}, abroad, year=self.config["year"])
        return rows.merge(mean).assign(unit=self.unit.replace(f"/t{self.config['gas']}", ""))

    @cached_property
    def _cautions(self) -> list[str]:
        worlds, clipping = {}, {}
        for raw, (name, body) in zip(self.nscc.to_numpy(), self._bodies.items(), strict=True):
            costs = effects.world_costs(raw, None, body["bound"] if self._sampled else None)
            worlds[wording.body(name)] = costs.bounded
            clipping[wording.body(name)] = effects.of_bound(costs, body["bound"])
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
