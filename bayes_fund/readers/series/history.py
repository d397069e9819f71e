"""What a table's numbers say of themselves, set beside the countries' history and the scenario."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from bayes_fund.bundled import table
from bayes_fund.readers.places import countries

FUTURE_INFLATION = 0.02  # a year
LARGEST_RATE = 50  # percent; numbers beyond it are no growth rates


@cache
def _observed(prices: str) -> pd.DataFrame:
    """Log GDP by (year, country), up to a constant; missing from a country's first gap back."""
    data = table("observed_gdp").query("prices == @prices").set_index("code").iloc[:, 1:]
    growth = data.loc[list(countries().codes)].T.set_axis(data.columns.astype(int)) / 100
    growth = growth.set_axis(range(growth.shape[1]), axis=1)
    last = growth.notna()[::-1].cummax()[::-1]
    back = -growth.where(last, 0.0)[::-1].cumsum(skipna=False)[::-1]
    back.index -= 1
    back.loc[back.index[-1] + 1] = 0.0
    return back.where(last.reindex(back.index, fill_value=True))


def _us_prices(years: np.ndarray) -> np.ndarray:
    """The log of the US price level, carried forward at the usual target."""
    known = table("deflator")
    beyond = FUTURE_INFLATION * np.maximum(years - known.year.max(), 0)
    return np.interp(years, known.year, np.log(known.dollars_per_1995_dollar)) + beyond


@dataclass(frozen=True)
class Figures:
    """Some countries' values, and the scenario's paths by (year from `first_year`, country)."""

    cells: pd.DataFrame  # country, year, value; in that order, and above 0
    first_year: int
    population: np.ndarray  # persons
    income: np.ndarray  # 1995 US$ a head

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The cells that the scenario covers, with its values."""
        cells = self.cells[
            self.cells.year.between(self.first_year, self.first_year + len(self.income) - 1)
        ]
        at = (cells.year.to_numpy() - self.first_year, cells.country.to_numpy())
        people, income = self.population[at], self.income[at]
        return cells.assign(
            people=people,
            income=income,
            total=people * income,
            us=self.income[at[0], countries().codes.index("USA")],
        )

    @cached_property
    def firsts(self) -> pd.DataFrame:
        """Each country's value that lies nearest to what was observed."""
        return self.frame.drop_duplicates("country")

    def ratio(self, to: str) -> pd.Series:
        """By country, the first value over the scenario's "people", "income" or "total"."""
        return (self.firsts.value / self.firsts[to]).set_axis(self.firsts.country)

    def scatter(self, around: str) -> float:
        """The standard deviation across countries of the log of that ratio."""
        return float(np.log(self.ratio(around)).std()) if len(self.firsts) > 1 else 0.0

    def in_dollars(self, to: str, scale: float = 1.0) -> bool:
        """Whether most values could be `to` in dollars of a recent year, or at purchasing power."""
        poverty = (self.firsts.us / self.firsts.income).clip(1, 100).to_numpy() ** (1 / 3)
        ratio = scale * self.ratio(to).to_numpy()
        return bool(len(ratio)) and np.mean((ratio > 0.7) & (ratio < 2.8 * poverty)) > 0.7

    @property
    def could_be_totals(self) -> bool:
        return any(self.in_dollars("total", scale) for scale in (1, 1e3, 1e6, 1e9, 1e12))

    @property
    def could_be_people(self) -> bool:
        ratio = self.ratio("people").median()
        return any(0.5 < ratio * scale < 1.5 for scale in (1, 1e3, 1e6, 1e9))

    @property
    def is_index(self) -> bool:
        """Whether every country has 1 or 100 in some year."""
        is_base = self.cells.value.isin([1, 100]).groupby(self.cells.country).any()
        return bool(is_base.all())

    @property
    def follows_income(self) -> bool:
        """Across countries, the values go with income per head and not with the economy's size."""
        head, total = self.scatter("income"), self.scatter("total")
        if self.is_index or total < 0.5 or head > 0.6 * total:
            return False
        own = float(np.log(self.firsts.value).std())
        return self.in_dollars("income") or (len(self.firsts) > 3 and head < 0.7 * own)

    @property
    def follows_size(self) -> bool:
        if len(self.firsts) < 2:
            return self.could_be_totals and not self.in_dollars("income")
        return self.scatter("total") < 0.5 * self.scatter("income") and self.scatter("income") > 0.7

    @property
    def follows_population(self) -> bool:
        return self.scatter("people") < 0.15 and self.scatter("total") > 0.6 and not self.is_index

    @property
    def could_be_rates(self) -> bool:
        is_small = self.cells.value.quantile(0.9) < LARGEST_RATE
        return (
            bool(is_small)
            and not self.is_index
            and not (len(self.firsts) > 3 and self.follows_size)
        )

    def _steps(self, per_head: bool) -> pd.DataFrame:
        """From each value to the next: years, and growth beyond the scenario's, as logs."""
        frame = self.frame
        gap = np.log(frame.value / frame["income" if per_head else "total"])
        steps = pd.DataFrame({"years": frame.year, "excess": gap, "own": np.log(frame.value)})
        steps["inflation"] = _us_prices(frame.year.to_numpy())
        return steps.groupby(frame.country).diff().assign(country=frame.country).dropna()

    def jumps(self, per_head: bool) -> bool:
        """Whether the typical yearly change is one that economies see in wars alone."""
        steps = self._steps(per_head)
        return bool((steps.own < -0.05).any()) and (steps.excess.abs() / steps.years).median() > 0.1

    def shrinks(self, per_head: bool) -> bool:
        """Whether most economies end lower than they begin, and far below the scenario."""
        spans = self._steps(per_head).groupby("country").sum().query("years >= 4")
        return bool(len(spans)) and ((spans.own <= 0) & (spans.excess < -0.1)).mean() > 0.6

    def inflated(self, per_head: bool) -> str:
        """The evidence, in words, that the values are at current prices; or ""."""
        real, nominal = _observed("constant"), _observed("current")
        cells = self.cells[self.cells.year.isin(real.index)]
        at = (cells.year.to_numpy() - real.index[0], cells.country.to_numpy())
        logs = np.log(cells.value)
        if per_head:  # population is held from the scenario's first year only
            row = cells.year.to_numpy() - self.first_year
            logs += np.where(row >= 0, np.log(self.population[row.clip(0), at[1]]), np.nan)
        gaps = pd.DataFrame(
            {"real": logs - real.to_numpy()[at], "nominal": logs - nominal.to_numpy()[at]}
        )
        gaps = gaps.assign(prices=_us_prices(cells.year.to_numpy()), year=cells.year).dropna()
        by_country = gaps.groupby(cells.country)
        span = (by_country.last() - by_country.first()).query("prices > 0.03")
        if len(span):
            spread = by_country.std().loc[span.index]
            is_nominal = (span.real > 0.6 * span.prices) & (span.real > 0.025)
            is_nominal |= (spread.nominal < 0.35 * spread.real) & (spread.real > 0.025)
            if is_nominal.mean() < 0.5:
                return ""
            extra, prices = (
                100 * (span[x] / span.year)[is_nominal].median() for x in ("real", "prices")
            )
            return (
                f"its growth differs from observed real growth by {extra:+.1f}% a year, as GDP at "
                f"current prices does (US inflation was {prices:.1f}%)"
            )
        spans = self._steps(per_head).groupby("country").sum().query("years >= 5")
        if len(spans) > 1 and (spans.excess > 0.75 * spans.inflation).mean() > 0.75:
            extra = 100 * (spans.excess / spans.years).median()
            return f"it grows {extra:.1f}% a year faster than the scenario, which US inflation would explain"
        return ""
