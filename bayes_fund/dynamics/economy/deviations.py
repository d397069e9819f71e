"""How far income and carbon intensity stray from a scenario. The fit and the runs share this.

Growth is the sum of a world, a regional and a national component, after Müller, Stock and Watson
(2022). Each is a persistent rate (Ornstein-Uhlenbeck) plus yearly chance. `subject` is "growth" for
income per head, or "intensity" for CO2 per head at a given income.
"""

import math

import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor, total

# Raise it when a change here, or in the fit's model, outdates stored fits.
GROWTH_EQUATIONS_VERSION = 1
RECORD_YEARS, YEARS_TO_2100 = 58.0, 82.0
POOR = math.log(1 / 4)  # of the USA's income per head: below it, spread no longer rises
# How many principal components make a path.
COMPONENTS = {
    ("growth", "world"): 4,
    ("growth", "national"): 3,
    ("intensity", "world"): 3,
    ("intensity", "national"): 1,
}


def summed_variance(p: Named, subject: str, level: str, years: Tensor) -> Tensor:
    """The variance of a component's growth summed over `years`, in (% points)²."""
    spread, memory, noise = (
        getattr(p, f"{subject}_{level}_{name}") for name in ("spread", "memory", "noise")
    )
    persistent = 2 * (spread * memory) ** 2 * (years / memory + pt.expm1(-years / memory))
    return persistent + noise**2 * years


def covariance(p: Named, subject: str, level: str, start: Tensor, end: Tensor) -> Tensor:
    """Of a component's mean growth in the periods from `start` to `end`, in (% points a year)²."""

    def between(a: Tensor, b: Tensor) -> Tensor:
        return summed_variance(p, subject, level, abs(a[:, None] - b))

    summed = between(start, end) + between(end, start) - between(end, end) - between(start, start)
    return summed / (2 * (end - start)[:, None] * (end - start))


def trend_variance(p: Named, subject: str, level: str) -> Tensor:
    """A scenario knows the world's normal growth no better than the record's mean does.

    In (% points a year)². Its trend in carbon intensity is an assumption about technology and policy,
    and its countries' relative fortunes are its story, so those have no such error.
    """
    if (subject, level) != ("growth", "world"):
        return 0.0
    return summed_variance(p, subject, level, RECORD_YEARS) / RECORD_YEARS**2


def spread_in_2100(p: Named, subject: str, level: str) -> Tensor:
    """The standard deviation of the log of the level that a component gives in 2100."""
    trend = trend_variance(p, subject, level) * YEARS_TO_2100**2
    return pt.sqrt(summed_variance(p, subject, level, YEARS_TO_2100) + trend) / 100


def turbulence(rich_ratio: Tensor, gap: Tensor) -> Tensor:
    """A country's spread over a poor one's. `gap` is the log of its income over the USA's, at PPP."""
    return rich_ratio + (1 - rich_ratio) * pt.clip(gap * (1 / POOR), 0, 1)


def convergence(p: Named, gap: Tensor) -> Tensor:
    """Growth gained by being poor, and lost by being ahead of the USA, in % points a year."""
    return p.growth_convergence * (POOR - gap) - p.growth_frontier_pull * pt.maximum(gap, 0)


def world_shocks(p: Named, subject: str) -> list[Tensor]:
    """The weight of each principal component in the world's path, in logs."""
    size = spread_in_2100(p, subject, "world")
    count = COMPONENTS[subject, "world"]
    return [size * getattr(p, f"{subject}_world_{k + 1}") for k in range(count)]


def national_shocks(
    p: Named, subject: str, volatility: Tensor = 1.0, regional_volatility: Tensor = 1.0
) -> list[Tensor]:
    """Likewise for a poor country and its region. The volatilities are over a typical one's."""
    size = spread_in_2100(p, subject, "national")
    regional = getattr(p, f"{subject}_regional_ratio") * regional_volatility
    return [
        size * regional * getattr(p, f"{subject}_region_{k + 1}")
        + size * volatility * getattr(p, f"{subject}_country_{k + 1}")
        for k in range(COMPONENTS[subject, "national"])
    ]


def weighted(shocks: list[Tensor], loadings: Tensor) -> Tensor:
    """This year's value of a path, from this year's value of each component."""
    return sum(shock * loadings[k] for k, shock in enumerate(shocks))


def strayed(p: Named, last: Tensor, planned_gap: Tensor, shock: Tensor, fading: Tensor) -> Tensor:
    """The log of a country's income over its scenario's, but for the world's component.

    As it gets richer than planned its shocks shrink, and convergence pulls it back.
    """
    gap = planned_gap + last
    pull = (convergence(p, gap) - convergence(p, planned_gap)) * (0.01 * fading)
    return last + pull + turbulence(p.growth_rich_ratio, gap) * shock


def first_order(
    p: Named, last: Tensor, planned_gap: Tensor, shock: Tensor, fading: Tensor
) -> Tensor:
    """`strayed` for small shocks. It is linear in them, so any sum of it has a median of 0."""
    kept = 1 - p.growth_convergence * (0.01 * fading)
    return kept * last + turbulence(p.growth_rich_ratio, planned_gap) * shock


def swelling(shares: Tensor, deviations: Tensor, linear: Tensor) -> Tensor:
    """By how much countries' deviations raise their sum beyond their `linear` part, in logs."""
    return pt.log(total(shares * pt.exp(deviations))) - total(shares * linear)


def within(limit: Tensor, deviation: Tensor) -> Tensor:
    """A deviation in logs, bent smoothly so that it stays within ±`limit`; by 2% at half of it.

    The exponential of a normal with an uncertain spread has no useful mean: one draw in thousands,
    a thousand times off the scenario, would outweigh all the others.
    """
    return deviation / pt.sqrt(pt.sqrt(1 + pt.sqr(pt.sqr(deviation / limit))))
