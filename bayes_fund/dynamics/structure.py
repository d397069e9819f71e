"""The contract between inputs and equations: what shapes the graph, and how arrays are named.

Everything that is not here is a run-time input, so changing it never needs a new compilation.
"""

from dataclasses import dataclass

import numpy as np

from bayes_fund.dynamics.climate.base import Climate
from bayes_fund.dynamics.conditions import BASE_YEAR
from bayes_fund.dynamics.damages.base import LOSS_CAP, Body
from bayes_fund.dynamics.discounting import RuleShape
from bayes_fund.dynamics.economy.abatement import Abatement
from bayes_fund.dynamics.economy.system import Economy


class Layout:
    """Prefixes of the graph's input names."""

    PARAMETER = "parameter/"  # (draw or 1, place or 1)
    CONSTANT = "constant/"
    YEARLY = "yearly/"  # leading axis: the years of the projection
    HISTORY = "history/"  # leading axis: 1751 to 2017


@dataclass(frozen=True)
class Structure:
    """Its `repr` keys the compilation cache, so each part is a frozen dataclass of plain values."""

    national: bool
    climate: Climate
    economy: Economy
    abatement: Abatement
    evidence: Body
    rules: tuple[RuleShape, ...]
    draws: int
    tangent: bool = False  # whether the engine may take a pulse as a derivative of the base run

    @property
    def first_year(self) -> int:
        return BASE_YEAR if self.national else 1951

    def decades(self, years: int) -> np.ndarray:
        """Which of this many years end in 0, and the last."""
        return np.union1d(np.arange(-self.first_year % 10, years, 10), [years - 1])

    @property
    def limits(self) -> dict[str, str]:
        """The floors and limits that a draw can meet, each with what that means."""
        parts = (self.climate, self.economy, self.abatement, self.evidence, *self.rules)
        limits = {name: meaning for part in parts for name, meaning in part.limits.items()}
        return limits | {LOSS_CAP: "damages were held to some country's whole GDP"}
