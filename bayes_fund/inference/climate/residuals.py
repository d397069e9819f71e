"""How an observed series departs from the model: each kind's likelihood, and its replicas.

A `series` has the columns year, value and error. A `mean` is the model's value in those years.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor, Tensors, number, over_years
from bayes_fund.inputs.scenarios import BASE_YEAR, Arrays

SLOW_MEMORY = math.exp(-1 / 20)  # a time scale of 20 years
SLOW_PRIOR = (math.log(0.05), 0.7)  # lognormal, °C: the spread among 46 CMIP6 control runs
ANCHOR_ERROR = 0.5  # ppm


def _scale(noise: Tensor, stated_error: np.ndarray) -> Tensor:
    return (noise**2 + stated_error**2) ** 0.5


def _following(before: np.ndarray, memory: Tensor, rng: np.random.Generator) -> np.ndarray:
    """The next value of an AR(1) whose variance is 1."""
    return np.asarray(memory * before + np.sqrt(1 - memory**2) * rng.normal(size=before.shape))


def _chain(first: np.ndarray, memory: Tensor, length: int, rng: np.random.Generator) -> np.ndarray:
    """That many values of it, from `first`."""
    values = [first]
    while len(values) < length:
        values.append(_following(values[-1], memory, rng))
    return np.array(values)


@dataclass(frozen=True)
class Quantity:
    """Stationary AR(1) residuals, scaled by the stated error and a variability that is fitted."""

    unit: str
    baseline: tuple[int, int] | None  # the years whose mean the series counts from
    noise_scale: float  # of the half-normal prior on variability that the model lacks
    offset_scale: float = 0.0  # of the normal prior on an error that all years share

    def observe(self, name: str, mean: Tensor, series: pd.DataFrame) -> None:
        """Add the likelihood to the model in context."""
        if self.offset_scale:
            mean += pm.Normal(f"{name}_offset", 0, self.offset_scale)
        scale = _scale(pm.HalfNormal(f"{name}_noise", self.noise_scale), series.error.to_numpy())
        memory, values = pm.Uniform(f"{name}_autocorrelation", 0, 1), series.value.to_numpy()
        expected, spread = self._given_others(name, values - mean, scale, memory)
        pm.Normal(name, mean + expected, spread, observed=values)

    def _given_others(
        self, name: str, residuals: Tensor, scale: Tensor, memory: Tensor
    ) -> tuple[Tensor, Tensor]:
        """Each residual's mean and standard deviation, given those before it."""
        carried = pt.concatenate([np.zeros(1), memory * (residuals / scale)[:-1]])
        later = np.arange(residuals.type.shape[0]) > 0
        return scale * carried, scale * pt.switch(later, pt.sqrt(1 - memory**2), 1.0)

    def replicate(
        self,
        name: str,
        mean: np.ndarray,
        series: pd.DataFrame,
        values: Arrays,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """A series like the observed one, by (year, draw).

        Up to 2018 the residuals are drawn afresh, without a look at the data. Later years are a
        forecast, which sets out from the observed residuals.
        """
        mean = mean + values.get(f"{name}_offset", 0.0)
        scale = _scale(values[f"{name}_noise"], series.error.to_numpy()[:, None])
        seen = (series.value.to_numpy()[:, None] - mean)[series.year <= BASE_YEAR]
        own = Named({key.removeprefix(f"{name}_"): x for key, x in values.items()})
        return np.asarray(mean + self._residuals(own, seen, scale, rng))

    def _residuals(
        self, own: Named, seen: np.ndarray, scale: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        fitted, memory = len(seen), own.autocorrelation
        forecast = _chain(seen[-1] / scale[fitted - 1], memory, len(scale) - fitted + 1, rng)
        return np.asarray(scale * np.r_[self._fresh(memory, scale[:fitted], rng), forecast[1:]])

    def _fresh(self, memory: Tensor, scale: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return _chain(rng.normal(size=scale.shape[1:]), memory, len(scale), rng)


@dataclass(frozen=True)
class Anchored(Quantity):
    """The last residual is small, so that projections start at the measured level.

    An AR(1) reads the same backwards, so the earlier residuals are conditioned on the later ones.
    """

    def _given_others(
        self, name: str, residuals: Tensor, scale: Tensor, memory: Tensor
    ) -> tuple[Tensor, Tensor]:
        expected, spread = super()._given_others(name, residuals[::-1], scale[::-1], memory)
        return expected[::-1], pt.concatenate([spread[:0:-1], np.array([ANCHOR_ERROR])])

    def _fresh(self, memory: Tensor, scale: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        last = ANCHOR_ERROR * rng.normal(size=scale.shape[1:]) / scale[-1]
        return _chain(last, memory, len(scale), rng)[::-1]


def kalman_step(slow: Tensor, last: Named, now: Named) -> tuple[Tensors, Tensors]:
    """A year of the filter for a fast AR(1) plus a slow one, whose standard deviation is `slow`.

    Their sum is seen exactly, so the slow part's mean and variance are all the state. `now.carry`
    is the share of last year's fast part that remains, and `now.fresh` the variance that is added.
    """
    shock, gap = slow**2 * (1 - SLOW_MEMORY**2), SLOW_MEMORY - now.carry
    expected = now.carry * last.residual + gap * last.mean
    variance = gap**2 * last.variance + shock + now.fresh
    shared = SLOW_MEMORY * gap * last.variance + shock
    state = {
        "residual": now.residual,
        "mean": SLOW_MEMORY * last.mean + shared / variance * (now.residual - expected),
        "variance": SLOW_MEMORY**2 * last.variance + shock - shared**2 / variance,
    }
    return state, {"expected": expected, "variance": variance}


@dataclass(frozen=True)
class WithSlowVariability(Quantity):
    """A second AR(1) stands for the swings that the climate makes by itself over decades."""

    def _given_others(
        self, name: str, residuals: Tensor, scale: Tensor, memory: Tensor
    ) -> tuple[Tensor, Tensor]:
        slow = pm.LogNormal(f"{name}_slow_noise", *SLOW_PRIOR)
        yearly = {
            "residual": residuals,
            "carry": pt.concatenate([np.zeros(1), memory * scale[1:] / scale[:-1]]),
            "fresh": pt.concatenate([scale[:1] ** 2, scale[1:] ** 2 * (1 - memory**2)]),
        }
        start = {"residual": number(0.0), "mean": number(0.0), "variance": slow**2}
        _, ahead = over_years(lambda last, now: kalman_step(slow, last, now), start, yearly)
        return ahead["expected"], pt.sqrt(ahead["variance"])

    def _residuals(
        self, own: Named, seen: np.ndarray, scale: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        slow, memory, fitted = own.slow_noise, own.autocorrelation, len(seen)
        state: Tensors = {"residual": 0.0, "mean": 0.0, "variance": slow**2}
        for t, residual in enumerate(seen):
            kept = memory * (t > 0)
            now = {"carry": kept * scale[t] / scale[t - 1], "fresh": scale[t] ** 2 * (1 - kept**2)}
            state, _ = kalman_step(slow, Named(state), Named(now | {"residual": residual}))
        in_2018 = np.asarray(rng.normal(state["mean"], np.sqrt(state["variance"])))
        fresh = _chain(rng.normal(size=in_2018.shape), SLOW_MEMORY, fitted, rng)
        forecast = _chain(in_2018 / slow, SLOW_MEMORY, len(scale) - fitted + 1, rng)
        fast = super()._residuals(own, seen - in_2018, scale, rng)
        return np.asarray(fast + slow * np.r_[fresh, forecast[1:]])


@dataclass(frozen=True)
class Forecast(Quantity):
    """A series that the model takes as measured up to 2018, after smoothing. Nothing is fitted."""

    def observe(self, name: str, mean: Tensor, series: pd.DataFrame) -> None:
        pass

    def replicate(
        self,
        name: str,
        mean: np.ndarray,
        series: pd.DataFrame,
        values: Arrays,
        rng: np.random.Generator,
    ) -> np.ndarray:
        """Later years scatter as the earlier ones did about their smoothed path."""
        past = (series.year <= BASE_YEAR).to_numpy()
        scatter = (series.value.to_numpy() - mean[:, 0])[past].std()
        return np.where(past[:, None], np.nan, rng.normal(mean, scatter))
