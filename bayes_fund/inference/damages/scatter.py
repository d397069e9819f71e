"""How estimates scatter about the curve: their covariance is σ² S (I + a² Z) S.

S holds each estimate's scale, Z is 1 for two estimates of one study, and a is the spread of the
error that a study's estimates share. Without pooling, a is 0 and the scales come from the weights.
"""

import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import pandas as pd
import pytensor.tensor as pt
from scipy.special import log_softmax

from bayes_fund.dynamics.graph import Tensor

type Pooling = Literal["none", "study"]

NOISE_SHAPE, NOISE_SCALE = 2.0, 2.0  # σ² ~ InverseGamma
SPREAD_SCALE = 2.0  # a ~ HalfNormal
BENCHMARK_WARMING = 2.5  # °C, at which σ is the scatter when it grows with warming


@dataclass(frozen=True)
class Scatter:
    pooled: bool
    scale: np.ndarray  # by estimate
    study: np.ndarray  # by estimate, the number of its study

    @classmethod
    def of(cls, data: pd.DataFrame, pooling: Pooling) -> Self:
        if pooling == "study":
            scale = np.maximum(data.warming_c.abs(), 1) / BENCHMARK_WARMING
        else:
            scale = data.weight**-0.5
        return cls(pooling == "study", scale.to_numpy(float), pd.factorize(data.study)[0])

    @property
    def sizes(self) -> np.ndarray:
        """By study, its number of estimates."""
        return np.bincount(self.study)

    def by_study(self, values: Tensor) -> Tensor:
        """Sums over each study's estimates."""
        return pt.zeros(len(self.sizes), dtype="float64")[self.study].inc(values)

    def whitened(self, values: Tensor, spread: Tensor) -> Tensor:
        """Errors by estimate, made independent and equally noisy."""
        scaled = values / self.scale
        if not self.pooled:
            return scaled
        shared = 1 - (1 + self.sizes * spread**2) ** -0.5
        return scaled - (shared * self.by_study(scaled) / self.sizes)[self.study]

    def spreads(self) -> tuple[np.ndarray, np.ndarray]:
        """Values of a, and the logarithms of their prior probabilities, for a quadrature.

        The steps are even in asinh(a), and finer than these estimates can resolve. They reach
        past any a that the estimates could support against the prior.
        """
        if not self.pooled:
            return np.zeros(1), np.zeros(1)
        root = math.sqrt(len(self.scale))
        step = min(0.1, 1 / root)
        steps = np.arange(step / 2, math.asinh(SPREAD_SCALE * (6 + root)), step)
        spreads = np.sinh(steps)
        return spreads, log_softmax(np.log(np.cosh(steps)) - (spreads / SPREAD_SCALE) ** 2 / 2)
