"""What it is worth to learn about the world's cost before one price on CO2 is set for a year.

The best price is the expected cost. Learning a group moves that expectation, and the price with it.
The worth is the net benefit that this adds on average: the value of partial perfect information.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pytensor.tensor as pt
from pytensor.compile.mode import Mode
from scipy.interpolate import CubicHermiteSpline

from bayes_fund.analysis.sobol import EVIDENCE, INTERVAL, Samples
from bayes_fund.dynamics.economy.abatement import along_curve
from bayes_fund.dynamics.graph import number
from bayes_fund.inputs.scenarios import Arrays

COLUMNS = tuple(f"worth_learning{end}" for end in ("", "_low", "_high", "_quadratic"))
PRICES = np.linspace(0, 1, 1001) ** 2  # over the full price; closest where the curve bends most


@dataclass(frozen=True)
class Response:
    """How one year's emissions answer to a price. Prices and costs are in US$ a tonne."""

    tonnes: float
    full: float  # the price that ends them
    per_tonne: CubicHermiteSpline  # the net benefit up to there, whose slope is the share cut

    @classmethod
    def of(cls, tonnes: float, full: float, exponent: float, knee: float) -> Self:
        prices = full * PRICES
        curve = along_curve(pt.constant(prices), number(full), number(exponent), number(knee))
        share, cost = (x.eval(mode=Mode(linker="py", optimizer=None)) for x in curve)
        return cls(tonnes, full, CubicHermiteSpline(prices, prices * share - cost, share))

    def net_benefit(self, cost: np.ndarray | float) -> np.ndarray:
        """US$: the harm avoided less the cost of the cuts, at a price that equals `cost`.

        A cost below zero gets no price, and one above the full price no further cut.
        """
        within = self.per_tonne(np.clip(cost, 0, self.full))
        return np.asarray(self.tonnes * (within + np.maximum(cost - self.full, 0)))

    def slope(self, price: float) -> float:
        """The tonnes that one more US$ would cut."""
        return self.tonnes * float(self.per_tonne(price, 2)) if 0 < price < self.full else 0.0


@dataclass(frozen=True)
class Belief:
    """The values that the expected cost may take once something is learnt, and their odds."""

    costs: np.ndarray
    odds: np.ndarray

    @property
    def mean(self) -> float:
        return float(self.odds @ self.costs)

    @property
    def variance(self) -> float:
        return float(self.odds @ (self.costs - self.mean) ** 2)

    def rescaled(self, variance: float) -> "Belief":
        """With the same mean and shape."""
        stretch = (max(variance, 0) / self.variance) ** 0.5 if self.variance else 0.0
        return Belief(self.mean + stretch * (self.costs - self.mean), self.odds)

    def worth(self, response: Response) -> float:
        """US$, over setting the price at today's mean."""
        gains = response.net_benefit(self.costs) - response.net_benefit(self.mean)
        return max(float(self.odds @ gains), 0.0)


def _beliefs(bodies: Sequence[Samples]) -> tuple[Belief, Belief]:
    """Of the world's cost, which is the first output: knowing everything, and knowing the body."""
    draws = [np.concatenate([body.a[:, 0], body.b[:, 0]]) for body in bodies]
    draws = [x[np.isfinite(x)] for x in draws]
    odds, counts = np.array([body.odds for body in bodies]), [len(x) for x in draws]
    return (
        Belief(np.concatenate(draws), np.repeat(odds / counts, counts)),
        Belief(np.array([x.mean() for x in draws]), odds),
    )


def worth_learning(
    bodies: Sequence[Samples], groups: Sequence[str], explained: np.ndarray, response: Response
) -> tuple[Arrays, float]:
    """In US$: `COLUMNS` by group, and the worth of knowing everything.

    `explained` is the variance of the world's expected cost given each group, by (replicate, group).
    That expectation is taken to have the shape of the cost itself, except for the choice of body,
    where it is known. For a small variance this is ½ × slope × variance, the quadratic figure,
    which knows nothing of the curve's bend or of its two ends.
    """
    everything, by_body = _beliefs(bodies)
    variances = np.vstack([explained[:1], np.quantile(explained[1:], INTERVAL, axis=0)])
    worth = np.zeros_like(variances)
    for (row, k), variance in np.ndenumerate(variances):
        shape = by_body if groups[k] == EVIDENCE and len(bodies) > 1 else everything
        worth[row, k] = shape.rescaled(variance).worth(response)
    whole = everything.worth(response)
    quadratic = response.slope(everything.mean) * variances[0].clip(0) / 2
    return dict(zip(COLUMNS, [*worth.clip(max=whole), quadratic], strict=True)), whole
