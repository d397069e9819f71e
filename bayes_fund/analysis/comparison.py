"""The tables of `compare`. Each run of the bridge is stored within its own bound."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bayes_fund.analysis import pieces, statistics
from bayes_fund.analysis.formats import REFERENCE_RULE
from bayes_fund.analysis.joint_tables import SeveralRuns, means
from bayes_fund.analysis.run import Groups, Names
from bayes_fund.analysis.summaries import Members
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.storage.stored import described

ORDER = "The steps depend on their order: each is taken with all those before it in place."


class Run(NamedTuple):
    draws: np.ndarray
    mean: np.ndarray
    error: np.ndarray
    about: dict[str, Any]


class ComparisonTables(SeveralRuns):
    @property
    def _stages(self) -> list[dict[str, Any]]:
        return list(described(self.tree, "stages"))

    @property
    def _names(self) -> list[str]:
        return list(described(self.tree, "names"))

    @property
    def _labels(self) -> dict[str, list[Any]]:
        return {"year": self.config["year"], "discount": list(described(self.tree, "rules"))}

    @property
    def _headline(self) -> dict[str, Any]:
        rules = zip(self._labels["discount"], described(self.tree, "pairs"), strict=True)
        rule = min(rules, key=lambda x: REFERENCE_RULE not in x[1])[0]
        return {"year": self.config["year"][0], "discount": rule}

    def _error(self, draws: np.ndarray, stage: dict[str, Any]) -> np.ndarray:
        if not self._sampled:
            return np.full(draws.shape[1:], np.nan)
        return statistics.error_of_mean(draws, stage["scrambles"])

    def _in_pieces(
        self, columns: Callable[[list[Run]], Arrays], members: Members, stages: Sequence[int]
    ) -> Arrays:
        """`columns` of the runs of these stages, for each place, year and rule."""
        arrays = {k: self.tree[f"stage_{k}"]["nscc"] for k in stages}
        about = self._stages

        def of_piece(at: pieces.Position, some: Members) -> Arrays:
            runs = []
            for k in stages:
                draws = pieces.summed(arrays[k], at, some)
                runs.append(Run(draws, means(draws), self._error(draws, about[k]), about[k]))
            return columns(runs)

        per_member = sum(x.sizes["draw"] for x in arrays.values())
        return pieces.in_pieces(of_piece, members, self._labels, per_member)

    def _change(self, a: Run, b: Run) -> Arrays:
        """Draws pair up only if one seed, sampling and number of draws made both."""
        paired, apart = a.about["sample"] == b.about["sample"], np.hypot(a.error, b.error)
        return {
            "change": b.mean - a.mean,
            "mcse": self._error(b.draws - a.draws, a.about) if paired else apart,
            "independent_mcse": apart,
            "paired": np.full(apart.shape, paired),
        }

    def summary(self, countries: Names | None = None, groups: Groups | None = None) -> pd.DataFrame:
        """The means of A and B, and b − a, for each place, year and pair of rules.

        `mcse` is the Monte Carlo error of the difference, taken draw by draw where `paired`.
        `independent_mcse` is what two independent runs would leave.
        """
        members = self._members(countries, groups)

        def columns(runs: list[Run]) -> Arrays:
            a, b = runs
            change = self._change(a, b)
            found = {"a": a.mean, "b": b.mean, "difference": change.pop("change"), **change}
            return found | {"a_mcse": a.error, "b_mcse": b.error}

        found = self._in_pieces(columns, members, (0, len(self._stages) - 1))
        return self._rows(found, members, **self._labels).assign(unit=self.unit)

    def steps(self, countries: Names | None = None, groups: Groups | None = None) -> pd.DataFrame:
        """The bridge. Its changes add up to the difference, and depend on their order.

        `level` is the cost after the step, and `changes` names the options that it moves.
        """
        members = self._members(countries, groups)
        stages, names = self._stages[1:], ("change", "mcse", "independent_mcse", "paired", "level")

        def columns(runs: list[Run]) -> Arrays:
            parts = [self._change(a, b) | {"level": b.mean} for a, b in pairwise(runs)]
            shape = len(parts), len(runs[0].mean)  # there may be no step
            return {name: np.reshape([x[name] for x in parts], shape).T for name in names}

        found = self._in_pieces(columns, members, range(len(self._stages)))
        rows = self._rows(found, members, **self._labels, step=[x["step"] for x in stages])
        changes = rows.step.map({x["step"]: x["changes"] for x in stages})
        return rows.assign(changes=changes, unit=self.unit)

    @property
    def warnings(self) -> list[str]:
        stages = self._stages
        names = ["A", *(f"After {x['step']}" for x in stages[1:-1]), "B"][: len(stages)]
        worlds = [self._world_of(self.tree[f"stage_{k}"]["nscc"]) for k in range(len(names))]
        found = super().warnings + self._about_draws(dict(zip(names, worlds, strict=True)))
        if self._sampled and stages[0]["sample"] != stages[-1]["sample"]:
            found.append(
                "A and B differ in seed, sampling or number of draws, so their difference is not "
                "paired, and the step sampling is Monte Carlo noise. Give both one --seed, "
                "--sampling and --draws to pair them."
            )
        return found + [f"{x['changes']}." for x in stages if x["step"].startswith("version")]

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"differences.csv": self.summary(), "steps.csv": self.steps()}
