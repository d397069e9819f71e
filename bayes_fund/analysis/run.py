"""The tables of a run."""

from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import (
    cautions,
    effects,
    fans,
    liability,
    statistics,
    studies,
    summaries,
    worlds,
    yearly,
)
from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.analysis.summaries import Case, Members
from bayes_fund.dynamics.social_cost import DEATHS, LAST_YEAR_OF_DEATHS, LIMIT
from bayes_fund.errors import InputError
from bayes_fund.inputs.discount import parse_rule
from bayes_fund.inputs.economy import planned_of
from bayes_fund.inputs.recent import LAST_OBSERVED
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.readers.places import WORLD
from bayes_fund.storage.stored import described

FEWEST_PULSES = 3  # for a yearly table, whose error is found by leaving one out
SECTOR_THREADS = 2  # each holds the draws of a few countries
SECTOR_KEYS = ["code", "year", "discount", "sector"]

type Names = str | Iterable[str]
type Groups = Names | Mapping[str, Iterable[str]]


def _as_dataset(rows: pd.DataFrame, keys: list[str]) -> xr.Dataset:
    return rows.set_index(keys).to_xarray().sel({key: list(rows[key].unique()) for key in keys})


class RunTables(SimulatedTables):
    @property
    def _sampled(self) -> str:
        return "posterior" if "posterior_predictive" in self.tree.children else "prior"

    @property
    def _predictive(self) -> xr.Dataset:
        return self.tree[f"{self._sampled}_predictive"].to_dataset()

    @property
    def _cases(self) -> list[Case]:
        best, config = self.tree["best_guess"].to_dataset(), self.config
        return summaries.cases(
            self._predictive, best, config["bound"], not config["best_guess"], self._scrambles
        )

    @cached_property
    def _liability_cases(self) -> list[Case]:
        return liability.cases(self)

    @property
    def nscc(self) -> xr.DataArray:
        """By chain, draw, country, year and discount. A best-guess run has that as its one draw."""
        return self._predictive["nscc"]

    @property
    def best_guess(self) -> xr.DataArray:
        """With every parameter at its best guess. This is not the mean."""
        return self.tree["best_guess"]["nscc"]

    @property
    def damage_form(self) -> xr.DataArray:
        """The name of the damage function that each draw took."""
        forms = described(self.tree, "damage_forms")
        if not forms:
            raise InputError(
                "This run has FUND's sectors, not a damage form. Run it with --damage bma."
            )
        index = self.tree[self._sampled]["damage_form"]
        return index.copy(data=np.array(forms)[index.to_numpy().astype(int)])

    def _members(self, countries: Names | None = None, groups: Groups | None = None) -> Members:
        places = self._places
        if countries is None and groups is None:
            return summaries.everywhere(places.codes)
        names = [countries] if isinstance(countries, str) else countries or []
        chosen = {places.find(name): places.members(name) for name in names}
        if not (members := chosen | places.resolve_groups(groups or [])):
            raise InputError("Name at least one country or group.")
        return members

    def _summarise(self, members: Members) -> pd.DataFrame:
        def columns(case: Case) -> Arrays:
            rule = parse_rule(str(case.labels["discount"]), self._places)
            sure = summaries.certainty_equivalent(case, members, rule.risk_aversion)
            return summaries.summary(case, members) | sure

        table = summaries.tabulate(self._cases, members, columns)
        table.insert(1, "name", table.code.map(self._places.name))
        # Last, so that the earlier columns of summary.csv keep their places.
        sure = table.pop("certainty_equivalent")
        return table.assign(unit=self.unit, certainty_equivalent=sure)

    @cached_property
    def _summary(self) -> pd.DataFrame:
        return self._summarise(self._members())

    def summary(self, countries: Names | None = None, groups: Groups | None = None) -> pd.DataFrame:
        """A row per place, year and rule: by default the world and every country.

        `groups` are summed within each draw: "EU27", "G20", a FUND region, or
        {"Nordics": ["DNK", "Sweden"]}.
        """
        if countries is None and groups is None:
            return self._summary.copy()
        return self._summarise(self._members(countries, groups))

    def yearly(self, countries: Names | None = None, groups: Groups | None = None) -> pd.DataFrame:
        """The summary for every emission year from the first pulse to the last, by a spline.

        `interpolation_error` is how far the spline misses the mean of a neighbouring pulse when
        that is left out. The gap is then twice as wide, so the true error is usually smaller.
        """
        if len(self.config["year"]) < FEWEST_PULSES:
            raise InputError(
                f"A yearly table needs {FEWEST_PULSES} emission years or more, as in "
                "--year 2020:2080:10."
            )
        places, members = self._places, self._members(countries, groups)
        planned = planned_of(self.tree["constant_data"])
        rules = {
            x: parse_rule(x, places, self.config["epa_income"]) for x in self.config["discount"]
        }

        def swings_of(code: str, discount: str) -> np.ndarray:
            place = np.isin(places.codes, members[code])
            return yearly.swings(np.asarray(planned), rules[discount], place)

        is_observed = self.config.get("start_year") == LAST_OBSERVED and planned is not None
        return yearly.table(self.summary(countries, groups), swings_of if is_observed else None)

    def total(self, places: Names = WORLD, *, bounded: bool = False) -> xr.DataArray:
        """Draws of the sum over a group or a list of countries. `bounded` clips each one first."""
        names = [places] if isinstance(places, str) else list(places)
        draws = self.nscc.sel(country=list(self._members(groups={"total": names})["total"]))
        if bounded:
            draws = draws.copy(data=statistics.bounded(draws.to_numpy(), self.config["bound"]))
        return draws.sum("country", skipna=False, keep_attrs=True)

    @cached_property
    def _sector_summary(self) -> pd.DataFrame:
        if "sector_summary" in self.tree.children:
            kept = self.tree["sector_summary"].to_dataset().to_dataframe(SECTOR_KEYS)
            return kept.reset_index().assign(unit=self.unit)
        with ThreadPoolExecutor(SECTOR_THREADS) as pool:
            table = pd.concat(pool.map(summaries.sectors, self._cases))
        place = {code: k for k, code in enumerate(self._members())}
        ordered = table.sort_values("code", key=lambda codes: codes.map(place), kind="stable")
        return ordered.reset_index(drop=True).assign(unit=self.unit)

    def _summaries_to_keep(self) -> dict[str, xr.Dataset]:
        """By group of the tree, what takes the place of the draws by sector and by study."""
        kept = {
            "sector_summary": _as_dataset(self._sector_summary.drop(columns="unit"), SECTOR_KEYS)
        }
        if self._has_studies:
            kept["study_summary"] = _as_dataset(self._study_summary, studies.STUDY_KEYS)
        return kept

    def sector_summary(self) -> pd.DataFrame:
        """A row per place, year, rule and sector, with its share of the mean and of the variance."""
        return self._sector_summary.copy()

    @property
    def _has_studies(self) -> bool:
        return "nscc_study" in self.tree["best_guess"]

    @cached_property
    def _study_summary(self) -> pd.DataFrame:
        if "study_summary" in self.tree.children:
            kept = self.tree["study_summary"].to_dataset()
            return kept.to_dataframe(studies.STUDY_KEYS).reset_index()
        return studies.by_study(self._cases, self._members())

    def studies(self) -> pd.DataFrame:
        """A sector's cost by each of its two rival studies, on the same draws, and never clipped."""
        if not self._has_studies:
            raise InputError("This run has no rival studies. Run it with --damage sectors2026.")
        return studies.with_sectors(self._study_summary).assign(unit=self.unit)

    @property
    def _has_deaths(self) -> bool:
        early = min(self.config["year"]) <= LAST_YEAR_OF_DEATHS
        return early and DEATHS in self.tree["best_guess"]

    @property
    def _has_equivalent_deaths(self) -> bool:
        """Whether its deaths include Carleton's, which count the cost of adapting too."""
        if not self._has_studies or "bressler" in self.config["study"]:
            return False
        return "carleton" in self.tree["best_guess"]["study"]

    @cached_property
    def _deaths(self) -> pd.DataFrame:
        return studies.deaths(self._cases, self._members())

    def deaths(self, countries: Names | None = None, groups: Groups | None = None) -> pd.DataFrame:
        """Extra deaths up to 2100 per million tonnes, by place and emission year. None is discounted.

        Under `sectors2026`, Carleton's figures include the cost of adapting, as equivalent deaths.
        """
        if not self._has_deaths:
            raise InputError(
                f"This result counts no deaths. They need an emission year up to {LAST_YEAR_OF_DEATHS}, "
                "--damage sectoral, give or sectors2026 or else ozone, and a run made after "
                "version 0.2.0."
            )
        if countries is None and groups is None:
            return self._deaths.copy()
        return studies.deaths(self._cases, self._members(countries, groups))

    @cached_property
    def _fans(self) -> dict[str, fans.Fan]:
        return fans.fans(self._predictive, self.config["price_year"])

    def _needs_draws(self, what: str) -> None:
        if self.config["best_guess"]:
            raise InputError(f"{what} needs draws, and this run is the best guess alone.")

    @cached_property
    def _hottest(self) -> np.ndarray:
        """Each draw's peak warming."""
        return np.asarray(self._predictive["temperature"].max("time"))[0]

    @property
    def _median_warming(self) -> float:
        year = worlds.headline_year(self.config["last_year"])
        return worlds.median_warming(self._predictive["temperature"].sel(time=[year]).values, year)

    @cached_property
    def _diagnostics(self) -> pd.DataFrame:
        members = self._members()
        rows = summaries.tabulate(self._cases, members, lambda x: summaries.diagnostics(x, members))
        counts = {name: self._summary[name] for name in ("n_bounded", "n_failed")}
        counts["n_extrapolated"] = (self._hottest > self.tree.attrs["damage_data_limit"]).sum()
        for name, met in self._predictive.items():
            if name.startswith(LIMIT):
                counts[f"n_{name.removeprefix(LIMIT)}"] = int(met.sum())
        return rows.assign(**counts)

    def diagnostics(self) -> pd.DataFrame:
        """What bears on each row of the summary, whether or not it is large enough for a warning.

        It has the tail's Pareto k, the mean without the bound, and `share_extrapolated`: the share
        of the mean that falls in years warmer than the evidence on damages. The columns `n_…` count
        the draws that were clipped, failed, got that warm, or met one of the model's limits.
        """
        self._needs_draws("A check of the tails")
        return self._diagnostics.copy()

    def certainty_equivalent(
        self, countries: Names | None = None, groups: Groups | None = None
    ) -> pd.DataFrame:
        """The sure amount that is as good as the uncertain cost, by each rule's risk aversion."""
        self._needs_draws("A certainty equivalent")
        return self.summary(countries, groups)[["code", "year", "discount", "certainty_equivalent"]]

    def variance_by_form(self) -> pd.DataFrame:
        """The variance within and between the damage forms of a model average."""
        self._needs_draws("A split of the variance")
        members, forms = self._members(), self.damage_form.to_numpy()[0]
        return summaries.tabulate(
            self._cases, members, lambda case: summaries.variance_by_form(case, members, forms)
        )

    def _effects(self, countries: tuple[str, ...], with_tail: bool = True) -> list[str]:
        """What moves the mean of these countries' sum by much, under any year and rule."""
        costs = effects.joined([case.costs({"sum": countries}) for case in self._cases], axis=1)
        limit = float(self.tree.attrs["damage_data_limit"])
        limits = effects.limits_met(self._predictive)
        found = effects.notable(costs, limits, self._hottest, limit, self.config["bound"])
        return found + effects.of_tail(costs.bounded) if with_tail else found

    @cached_property
    def _own_warnings(self) -> list[str]:
        found = cautions.about_failures(self._summary, self.nscc)
        if not self.config["best_guess"]:
            found += cautions.about_count(self.config["draws"])
        return found + effects.warning({WORLD: self._effects(self._places.codes)})

    @property
    def warnings(self) -> list[str]:
        return [*super().warnings, *self._own_warnings]

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = {"summary.csv": self._summary, "sectors.csv": self._sector_summary}
        if self._has_studies:
            tables["studies.csv"] = self.studies()
        if self._has_deaths:
            tables["deaths.csv"] = self.deaths()
        has_yearly = len(self.config["year"]) >= FEWEST_PULSES
        return tables | ({"yearly.csv": self.yearly()} if has_yearly else {})
