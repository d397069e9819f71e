"""How much the bound, the tails, the model's limits and extrapolation move a mean cost.

A run counts all of these. It warns of those that move the figure by more than `NOTABLE`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from bayes_fund.analysis import statistics
from bayes_fund.dynamics.social_cost import LIMIT

NOTABLE = 0.03  # of a mean
EXTREME = 0.01  # of the draws, for the size of a heavy tail


@dataclass(frozen=True)
class Costs:
    """The draws of one place's cost. The axes after the draw are the emission year and the rule."""

    bounded: np.ndarray
    unbounded: np.ndarray
    extrapolated: np.ndarray | None  # the part of `bounded` in years warmer than the evidence


def extrapolated_part(part: np.ndarray, raw: np.ndarray, bounded: np.ndarray) -> np.ndarray:
    """Of each country's bounded cost. A clipped draw's parts shrink with it."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(bounded == raw, part, part * bounded / raw)


def world_costs(raw: np.ndarray, part: np.ndarray | None, bound: float | None) -> Costs:
    """From costs by (draw, country, year, rule), and their extrapolated part."""
    bounded = statistics.bounded(raw, bound)
    extrapolated = None if part is None else extrapolated_part(part, raw, bounded).sum(axis=1)
    return Costs(bounded.sum(axis=1), statistics.bounded(raw, None).sum(axis=1), extrapolated)


def joined(pieces: list[Costs], axis: int) -> Costs:
    """Of several batches of draws on axis 0, or of several years and rules on axis 1."""
    parts = [x.extrapolated for x in pieces if x.extrapolated is not None]
    return Costs(
        np.concatenate([x.bounded for x in pieces], axis),
        np.concatenate([x.unbounded for x in pieces], axis),
        np.concatenate(parts, axis) if parts else None,
    )


def limits_met(draws: xr.Dataset) -> dict[str, np.ndarray]:
    """From a stored group of draws: by each limit's meaning, which draws met it."""
    met = (x for name, x in draws.items() if str(name).startswith(LIMIT))
    return {x.attrs["long_name"]: x.to_numpy().ravel() for x in met}


def mean_ratio(draws: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """One mean over another, without failed draws."""
    with np.errstate(invalid="ignore", divide="ignore"):
        top, bottom = (np.nansum(x, 0) / (~np.isnan(x)).sum(0) for x in (draws, reference))
        return np.asarray(top / bottom)


def without_extremes(draws: np.ndarray) -> np.ndarray:
    """The draws, less the `EXTREME` share that lies farthest from the median."""
    distance = np.nan_to_num(np.abs(draws - statistics.quantiles(draws, [0.5])[..., 0]))
    kept = np.argsort(distance, axis=0)[: len(draws) - max(round(EXTREME * len(draws)), 1)]
    return np.take_along_axis(draws, kept, axis=0)


def _notable(sizes: np.ndarray) -> np.ndarray:
    """The finite sizes, or none if even the largest is small."""
    finite = sizes[np.isfinite(sizes)]
    return finite if (np.abs(finite) > NOTABLE).any() else finite[:0]


def _change(changed: np.ndarray, draws: np.ndarray, where: Any = ...) -> str:
    """Such as "up to 8% lower", over the years and rules. It is empty for a small change."""
    mean_sign = np.sign(np.nansum(draws, axis=0))
    sizes = _notable(((mean_ratio(changed, draws) - 1) * mean_sign)[where])
    if not sizes.size:
        return ""
    largest = sizes[np.abs(sizes).argmax()]
    words = f"{abs(largest):.0%} {'higher' if largest > 0 else 'lower'}"
    return words if draws[0].size == 1 else f"up to {words}"


def _of_extrapolation(costs: Costs | None, hottest: np.ndarray, limit: float) -> list[str]:
    beyond = f"past {limit:g} °C, beyond the evidence on damages"
    if costs is None or costs.extrapolated is None:
        share = float((hottest > limit).mean())
        whose = f"{share:.0%} of draws" if len(hottest) > 1 else "this run"
        return [f"in {whose} warming goes {beyond}"] if share > NOTABLE else []
    shares = _notable(mean_ratio(costs.extrapolated, costs.bounded))
    if not shares.size:
        return []
    if shares.min() < 0 or shares.max() > 1:  # no share of a whole, since the sign changes
        size = f"{'up to ' if shares.size > 1 else ''}{np.abs(shares).max():.0%}"
        return [
            f"gains offset losses, and the years that are {beyond}, weigh {size} of the net cost"
        ]
    span = " to ".join(dict.fromkeys(f"{x:z.0%}" for x in (shares.min(), shares.max())))
    return [f"{span} of the cost falls in years that are {beyond}"]


def of_bound(costs: Costs, bound: float | None) -> list[str]:
    """A clause, if clipping matters."""
    change = _change(costs.unbounded, costs.bounded)
    if not change:
        return []
    return [f"countries’ costs were clipped at ±{bound:g}, and unclipped the mean is {change}"]


def of_tail(draws: np.ndarray) -> list[str]:
    """A clause, if the tail is heavy and matters."""
    if len(draws) < statistics.FEWEST_FOR_TAILS:
        return []
    heavy = statistics.tail_index(draws) > statistics.tail_limit(len(draws))
    change = _change(without_extremes(draws), draws, heavy)
    if not change:
        return []
    return [
        f"the tail is too heavy for the mean to be trusted, and without the most extreme "
        f"{EXTREME:.0%} of draws it is {change}, so quote the median too"
    ]


def _of_limit(costs: Costs | None, meaning: str, met: np.ndarray) -> list[str]:
    if not met.any():
        return []
    if met.all():
        return [f"in {'every draw' if len(met) > 1 else 'this run'} {meaning}"]
    counted = f"in {met.sum():,} of {len(met):,} draws {meaning}"
    if costs is None:
        return [counted] if met.mean() > NOTABLE else []
    change = _change(costs.bounded[~met], costs.bounded)
    return [f"{counted}, and without those draws the mean is {change}"] if change else []


def notable(
    costs: Costs | None,
    limits: Mapping[str, np.ndarray],
    hottest: np.ndarray,
    warming_limit: float,
    bound: float | None = None,
) -> list[str]:
    """A clause for each large effect but a heavy tail's, with its size.

    `limits` marks the draws that met each, by its meaning, and `hottest` is each draw's peak
    warming. Without `costs`, an effect's size is the share of draws that it touches.
    """
    found = _of_extrapolation(costs, hottest, warming_limit)
    if costs is not None:
        found += of_bound(costs, bound)
    for meaning, met in limits.items():
        found += _of_limit(costs, meaning, met > 0)
    return found


def warning(clauses: Mapping[str, list[str]], figure: str = "the world’s figure") -> list[str]:
    """One warning for all runs, from each one's clauses by its plain name; or none."""
    texts = {name: "; ".join(own) for name, own in clauses.items() if own}
    if not texts:
        return []
    if len(clauses) == 1:
        return [f"For {figure}, {text}." for text in texts.values()]
    return [" ".join([f"These bear on {figure}.", *(f"{name}: {x}." for name, x in texts.items())])]
