"""What the regressions of a country's output on its own temperature have in common."""

from collections.abc import Mapping
from dataclasses import dataclass

from bayes_fund.dynamics.damages.base import WHOLE, Body

DATA_WARMING = 1.0  # °C
BEYOND_THE_DATA = (
    "about that of the years on which the effect was estimated. Hot countries then reach "
    "temperatures that no economy in the data had"
)


@dataclass(frozen=True)
class Regression(Body):
    @property
    def sectors(self) -> tuple[str, ...]:
        return ("output",)

    @property
    def reads(self) -> Mapping[str, tuple[str, ...]]:
        return {"evidence_countries": ("mean_temperature",), "warming_patterns": WHOLE}

    @property
    def units(self) -> dict[str, str]:
        return {"national_temperature": "°C", "income_gap": "natural logarithm"}
