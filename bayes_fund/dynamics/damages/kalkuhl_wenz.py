"""Kalkuhl and Wenz (2020): a change in a country's temperature shifts the level of its output."""

from collections.abc import Sequence
from dataclasses import dataclass

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages import shapes
from bayes_fund.dynamics.damages.base import About, Damage, Outcome, Setting
from bayes_fund.dynamics.damages.regression import BEYOND_THE_DATA, DATA_WARMING, Regression
from bayes_fund.dynamics.graph import Named, Tensor

TERMS = ("change", "lagged_change", "change_by_level", "lagged_change_by_level")
# Of those terms, by L. Wenz, as quoted in REMIND.
COVARIANCE = [
    [3.811e-05, 1.781e-05, -2.227e-06, -1.577e-06],
    [1.781e-05, 2.616e-05, -1.851e-06, -1.610e-06],
    [-2.227e-06, -1.851e-06, 2.880e-07, 1.354e-07],
    [-1.577e-06, -1.610e-06, 1.354e-07, 1.797e-07],
]


def growth_effect(
    terms: Sequence[Tensor], change: Tensor, last_change: Tensor, last_temperature: Tensor
) -> Tensor:
    """The change in a year's growth per head (0.01 is a point), from temperatures in °C.

    Kalkuhl and Wenz (2020), their panel regression.
    """
    a1, a2, b1, b2 = terms
    return (a1 + b1 * last_temperature) * change + (a2 + b2 * last_temperature) * last_change


@dataclass(frozen=True)
class KalkuhlWenz(Regression):
    about = About(
        source="Kalkuhl and Wenz (2020)",
        covers="all market output, whose level shifts for good as a country's temperature changes",
        leaves_out="deaths, nature, sea level, adaptation, and any lasting effect on the growth rate",
        checked="No",
        warming_limit=DATA_WARMING,
        beyond=BEYOND_THE_DATA,
    )

    @property
    def needs(self) -> tuple[str, ...]:
        return ("kalkuhl_wenz", "warming_patterns")

    @property
    def units(self) -> dict[str, str]:
        return super().units | {"temperature_change": "°C"}

    def bind(self, setting: Setting) -> Damage:
        p, before, past = setting.p.tensors, setting.c.mean_temperature, setting.past
        shocks = [p[f"kalkuhl_wenz_shock_{k + 1}"] for k in range(len(TERMS))]
        terms = shapes.correlated([p[f"kalkuhl_wenz_{x}"] for x in TERMS], COVARIANCE, shocks)
        pattern, base = shapes.warming_pattern(setting), shapes.mean_warming(past, 1980, 2010)

        def step(now: Conditions, last: Named, _: Named) -> Outcome:
            change = now.weather.warming - last.temperature
            was = shapes.national_temperature(before, pattern, last.temperature - base)
            effect = growth_effect(terms, pattern * change, pattern * last.temperature_change, was)
            gap = last.income_gap + effect
            return Outcome(
                {"output": shapes.lost_income(now.society.income, gap)},
                income_gaps=(gap, last.income_gap),
                stocks={"income_gap": gap, "temperature_change": change},
                details={"national_temperature": was + pattern * change},
            )

        # From 2018, so that no pulse loses its first year of warming.
        change = past["temperature"][-1] - past["temperature"][-2]
        return Damage({"income_gap": pt.zeros_like(before), "temperature_change": change}, step)
