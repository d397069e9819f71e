"""Burke, Hsiang and Miguel (2015): a country's temperature acts on its growth."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages import shapes
from bayes_fund.dynamics.damages.base import About, Damage, Outcome, Setting
from bayes_fund.dynamics.damages.regression import BEYOND_THE_DATA, DATA_WARMING, Regression
from bayes_fund.dynamics.graph import Named, Tensor, power

FIRST_YEAR, LAST_GROWING_YEAR = 2020, 2100  # as in Ricke et al. (2018)
# Of the two coefficients, over the authors' 1,000 bootstrap samples.
SPREADS, CORRELATION = (0.00383, 0.000121), -0.856
COVARIANCE = [
    [SPREADS[0] ** 2, CORRELATION * SPREADS[0] * SPREADS[1]],
    [CORRELATION * SPREADS[0] * SPREADS[1], SPREADS[1] ** 2],
]


def growth_effect(linear: Tensor, square: Tensor, temperature: Tensor, before: Tensor) -> Tensor:
    """The change in yearly growth per head (0.01 is a point) from `before` to `temperature`, in °C.

    Burke, Hsiang and Miguel (2015), their pooled regression without lags.
    """
    return (temperature - before) * (linear + square * (temperature + before))


def income_gap(last: Tensor, effect: Tensor, persistence: Tensor, year: Tensor) -> Tensor:
    """The gap in log income, of which `persistence` lasts to the next year. Dietz et al. (2021).

    After 2100 the share of an effect that would outlast 81 years is left out. So a permanent gap
    stays as it is, and one that fades within decades goes on following the climate.
    """
    lasting = power(persistence, LAST_GROWING_YEAR + 1 - FIRST_YEAR)
    counted = pt.switch(year > LAST_GROWING_YEAR, 1 - lasting, year >= FIRST_YEAR)
    return persistence * last + counted * effect


@dataclass(frozen=True)
class Burke(Regression):
    assumed = ("growth_persistence",)
    about = About(
        source="Burke, Hsiang and Miguel (2015), projected as by Ricke et al. (2018)",
        covers="all market output, through the effect of a country's yearly temperature on growth",
        leaves_out="deaths, nature, sea level and adaptation; how long an effect lasts is poorly "
        "known, and decides the size of the cost",
        checked="The pattern over countries against Ricke et al.'s, but not the level",
        warming_limit=DATA_WARMING,
        beyond=BEYOND_THE_DATA,
    )

    fitted: bool = False  # whether each draw brings the coefficients' covariance with it

    @property
    def needs(self) -> tuple[str, ...]:
        return ("burke", "warming_patterns")

    def cautions(self, options: Mapping[str, Any]) -> list[str]:
        late = max(options["year"]) > LAST_GROWING_YEAR - 20
        text = (
            f"Permanent effects on growth stop growing in {LAST_GROWING_YEAR}, so they count for "
            "little in the cost of a tonne emitted near that year, and for nothing after it."
        )
        return [text] if late else []

    def _coefficients(self, p: Named) -> list[Tensor]:
        """Of temperature and of its square."""
        means, shocks = (p.burke_linear, p.burke_square), (p.burke_shock_1, p.burke_shock_2)
        if not self.fitted:
            return shapes.correlated(means, COVARIANCE, shocks)
        second = shapes.correlated_shock(p.burke_correlation, *shocks)
        return [
            p.burke_linear + p.burke_linear_spread * p.burke_shock_1,
            p.burke_square + p.burke_square_spread * second,
        ]

    def bind(self, setting: Setting) -> Damage:
        p, before = setting.p, setting.c.mean_temperature
        linear, square = self._coefficients(p)
        pattern, base = (
            shapes.warming_pattern(setting),
            shapes.mean_warming(setting.past, 1980, 2010),
        )

        def step(now: Conditions, last: Named, _: Named) -> Outcome:
            local = shapes.national_temperature(before, pattern, now.weather.warming - base)
            effect = growth_effect(linear, square, local, before)
            gap = income_gap(last.income_gap, effect, p.growth_persistence, now.year)
            return Outcome(
                {"output": shapes.lost_income(now.society.income, gap)},
                income_gaps=(gap, last.income_gap),
                stocks={"income_gap": gap},
                details={"national_temperature": local},
            )

        return Damage({"income_gap": pt.zeros_like(before)}, step)
