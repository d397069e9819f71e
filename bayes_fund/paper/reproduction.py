"""Hwang and Tol's tables beside ours."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis.base import Tables
from bayes_fund.analysis.formats import REFERENCE_RULE, with_supported_digits
from bayes_fund.bundled import table
from bayes_fund.errors import choose
from bayes_fund.inputs.discount import PAPER_RULES
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.paper import claims, scorecard
from bayes_fund.paper.claims import ELASTIC, YEARS, Findings
from bayes_fund.readers.places import WORLD, countries

PRICE_YEAR = 1995  # FUND's own; the paper states none
LIKELY_YEAR = 2010  # the prices that its figures suggest: docs/reproduction.md
STATISTICS = ["best_guess", "mean"]
COST_KEYS = ["damage", "year", "discount", "code"]
MAIN_SECTORS = ["agriculture", "co2_fertilisation", "water", "heating", "cooling"]


def runs() -> Iterator[tuple[str, dict[str, Any]]]:
    """The options of each run that the comparison needs, by its label."""
    common = {"model": "fund39n", "price_year": PRICE_YEAR}
    yield "sectoral", common | {"year": YEARS}
    common |= {"discount": (*PAPER_RULES, claims.ONE_REGION)}
    for damage in table("paper_sums").query("table == 1 and damage != 'sectoral'").damage:
        yield damage, common | {"damage": damage}
    yield ELASTIC, common | {"damage": "tol_linear", "income_elasticity": claims.ELASTICITY}


def build_tree(
    summaries: Mapping[str, pd.DataFrame],
    sectors: pd.DataFrame,
    readings: Arrays,
    attrs: Mapping[str, Any],
) -> xr.DataTree:
    costs = pd.concat(summaries, names=["damage"]).reset_index().set_index(COST_KEYS)
    by_sector = sectors.set_index([*COST_KEYS[1:], "sector"])[STATISTICS]
    labels = {
        "reading": list(readings),
        "code": list(countries().codes),
        "discount": list(PAPER_RULES),
    }
    tried = xr.DataArray(np.stack(list(readings.values())), labels)
    return xr.DataTree.from_dict(
        {
            "/": xr.Dataset(attrs=attrs),
            "costs": costs[
                [*STATISTICS, "mcse", "q05", "q50", "q95", "n_bounded", "n_failed"]
            ].to_xarray(),
            "sectors": by_sector.to_xarray(),
            "readings": tried.to_dataset(name="best_guess"),
        }
    )


def _restated(rows: pd.DataFrame, *names: str) -> pd.DataFrame:
    """With these columns also in the likely prices. The bound was applied in those of 1995."""
    return rows.assign(**{f"{x}_{LIKELY_YEAR}": price_level(LIKELY_YEAR) * rows[x] for x in names})


def with_supported_sums(rows: pd.DataFrame) -> pd.DataFrame:
    return with_supported_digits(rows, ("ours", f"ours_{LIKELY_YEAR}"))


class ReproductionTables(Tables):
    @cached_property
    def _findings(self) -> Findings:
        costs = self.tree["costs"].to_dataset().to_dataframe(COST_KEYS).dropna(how="all")
        sectors = self.tree["sectors"].to_dataset().to_dataframe([*COST_KEYS[1:], "sector"])
        return Findings(costs.sort_index(), sectors.sort_index())

    def _sums(self, number: int) -> pd.DataFrame:
        rows = table("paper_sums").query("table == @number").drop(columns="table")
        world = self._findings.costs.xs((YEARS[0], WORLD), level=("year", "code"))
        found = world.loc[list(zip(rows.damage, rows.discount, strict=True))].set_axis(rows.index)
        is_mean = rows.statistic == "mean"
        rows["ours"] = found["mean"].where(is_mean, found.best_guess)
        rows["mcse"] = found.mcse.where(is_mean)
        rows["ratio"] = rows.ours / rows.paper.where(rows.paper != 0)
        gap, sectoral = (rows.ours - rows.paper).abs(), rows.damage == "sectoral"
        close = ((gap <= 0.3 * rows.paper) | (gap <= 1)).where(sectoral, gap <= 0.35 * rows.paper)
        rows["on_target"] = rows.ratio.between(1 / 1.5, 1.5) if number == 1 else close
        return _restated(rows, "ours", "ratio")

    def _national(self, year: int, paper: pd.DataFrame | None = None) -> pd.DataFrame:
        rows = (
            self._findings.costs.loc["sectoral", year]
            .drop(WORLD, level="code")
            .swaplevel()
            .sort_index()
        )
        rows = rows.astype({"n_bounded": int, "n_failed": int})
        if paper is not None:
            rows = _restated(rows.join(paper.add_prefix("paper_")), *STATISTICS)
        rows = rows.reset_index()
        rows.insert(1, "name", rows.code.map(countries().name))
        return rows

    def _scorecard(self, year: int, paper: pd.DataFrame) -> pd.DataFrame:
        ours = self._national(year).set_index(["code", "discount"])
        scores = {name: scorecard.score(ours[name], paper, name) for name in STATISTICS}
        return _restated(pd.concat(scores, names=["statistic"]).reset_index(), "sum")

    def _readings(self) -> pd.DataFrame:
        """Each reading's best guesses against Table A's."""
        costs, paper = self.tree["readings"]["best_guess"], scorecard.table_a()
        scores = {
            name: scorecard.score(costs.sel(reading=name).to_series(), paper)
            for name in costs.reading.to_numpy().tolist()
        }
        return pd.concat(scores, names=["reading"]).reset_index()

    def _regions(self) -> pd.DataFrame:
        """Where the gap to Table A's best guess at (3%, 1) lies, and what our figure is made of."""
        ours = self._findings.sectors.best_guess.loc[YEARS[0], REFERENCE_RULE].unstack().drop(WORLD)
        paper = scorecard.table_a().best_guess.unstack()[REFERENCE_RULE]
        rows = ours[MAIN_SECTORS].assign(
            other=ours.drop(columns=MAIN_SECTORS).sum(axis=1), ours=ours.sum(axis=1), paper=paper
        )
        rows["absolute_error"] = (rows.ours - rows.paper).abs()
        rows["wrong_signs"] = (rows.paper.abs() >= scorecard.SIZEABLE) & (
            rows.ours * rows.paper < 0
        )
        by_region = rows.groupby(claims.indicators().region).sum()
        return by_region.sort_values("absolute_error", ascending=False).reset_index()

    @cached_property
    def _by_name(self) -> dict[str, pd.DataFrame]:
        a, b = (YEARS[0], scorecard.table_a()), (YEARS[1], scorecard.table_b())
        return {
            "table_1": self._sums(1),
            "table_2": self._sums(2),
            "table_a_2025": self._national(*a),
            "table_b_2100": self._national(*b),
            "table_2100": self._national(YEARS[1]),
            "scorecard": self._scorecard(*a),
            "scorecard_b": self._scorecard(*b),
            "regions": self._regions(),
            "inequalities": self._findings.inequalities(),
            "claims": claims.judge(self._findings),
            # Version 0.1.0 did not store them.
            **({"readings": self._readings()} if "readings" in self.tree.children else {}),
        }

    def table(self, name: str) -> pd.DataFrame:
        """By the name of its CSV file, such as table_2. An unknown name lists the known ones."""
        return self._by_name[choose("table", name, self._by_name)].copy()

    def summary(self) -> pd.DataFrame:
        """Each target for the reproduction, and how many of its figures meet it."""
        first, second = self.table("table_1"), self.table("table_2")
        scores, sectoral = (
            self.table("scorecard").query("statistic == 'best_guess'"),
            second.damage == "sectoral",
        )
        targets = [
            ("Table 2: sectoral sums within 30%, or 1 US$", second.on_target[sectoral], 6),
            ("Table 2: Tol's function within 35%", second.on_target[~sectoral], 6),
            ("Table 1: within a factor of 1.5", first.on_target, 11),
            ("Table A: best guesses correlate at 0.8 or more", scores.correlation >= 0.8, 3),
            ("Table A: 75% of the signs agree", scores.signs_agree >= 0.75, 3),
        ]
        rows = [
            (text, int(met.sum()), len(met), needed, met.sum() >= needed)
            for text, met, needed in targets
        ]
        return pd.DataFrame(rows, columns=["target", "hits", "of", "needed", "met"])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {
            f"{name}.csv": x for name, x in (self._by_name | {"targets": self.summary()}).items()
        }
