"""All sectors together: their sum, and the rescaling that takes them from regions to countries."""

from collections.abc import Collection

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.base import Outcome
from bayes_fund.dynamics.damages.fund.base import Sector
from bayes_fund.dynamics.damages.fund.sectors import SECTORS
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, divisor, expand, shape_of

type Sectors = tuple[Sector, ...]

# Where a cause of death is reported under another name.
REPORTED_AS = {"heat": "cardiovascular", "cold": "cardiovascular"}


def exposures(
    p: Named, now: Conditions, factors: Tensors | None = None, sectors: Sectors = SECTORS
) -> Named:
    """Every sector's exposures, in its own units, times any `factors` from `rescaling`."""
    exposed = {name: x for sector in sectors for name, x in sector.exposure(p, now).items()}
    return Named({name: factors[name] * x for name, x in exposed.items()} if factors else exposed)


def rescaling(
    p: Named,
    countries: Conditions,
    regional_p: Named,
    regions: Conditions,
    geography: Named,
    sectors: Sectors,
) -> Tensors:
    """For each exposure, the factors that make a region's countries add up to the region.

    An exposure that was measured gets the factor that reproduces the measurement. Hwang and Tol
    (2026).
    """
    national = exposures(p, countries, None, sectors)
    regional = exposures(regional_p, regions, None, sectors)
    weights = {n: x for sector in sectors for n, x in sector.weights(geography, national).items()}
    names, membership = list(national.tensors), countries.membership

    def stacked(tensors: list[Tensor]) -> Tensor:
        return pt.stack([expand(x, shape_of(*tensors)) for x in tensors])

    weight = stacked(
        [expand(weights.get(name, 1.0), (1, membership.type.shape[0])) for name in names]
    )
    summed = (weight * stacked([national.tensors[name] for name in names])) @ membership
    target = stacked([regional.tensors[name] for name in names])
    factors = weight * (pt.switch(summed > 0, target / divisor(summed), 1.0) @ membership.T)
    measured = {
        name: x / divisor(national.tensors[name])
        for sector in sectors
        for name, x in sector.measured(geography, countries.society).items()
    }
    return {name: factors[k] for k, name in enumerate(names)} | measured


def stocks_in_1950(p: Named, sectors: Sectors = SECTORS) -> Tensors:
    """Where the regional model's sectors start."""
    return {name: x for sector in sectors for name, x in sector.stocks_in_1950(p).items()}


def settled_stocks(p: Named, now: Conditions, exposed: Named, sectors: Sectors) -> Tensors:
    """Where the national model's sectors start."""
    return {n: x for sector in sectors for n, x in sector.settled_stocks(p, now, exposed).items()}


def sectoral(
    p: Named,
    now: Conditions,
    exposed: Named,
    last: Named,
    sectors: Sectors = SECTORS,
    dropped: Collection[str] = (),
) -> Outcome:
    """The sectors' impacts together. The losses and deaths in `dropped` do not count."""
    impacts = [sector.impact(p, now, exposed, last) for sector in sectors]
    market_loss = sum(x for impact in impacts for n, x in impact.market.items() if n not in dropped)
    income = now.society.income
    # Market losses cannot exceed income; where they would, all shrink in proportion.
    affordable = income / pt.maximum(market_loss, income)
    losses: Tensors = {}
    for impact in impacts:
        losses |= {name: affordable * x for name, x in impact.market.items()}
        losses |= {n: losses[n] + x if n in losses else x for n, x in impact.nonmarket.items()}
    deaths = {
        f"{cause}_deaths": x
        for impact in impacts
        for cause, x in impact.deaths.items()
        if REPORTED_AS.get(cause, cause) not in dropped
    }
    return Outcome(
        losses={name: x for name, x in losses.items() if name not in dropped},
        market_loss=pt.minimum(market_loss, income),
        beyond_cap=market_loss - income,
        deaths=sum(deaths.values()),
        net_migrants=sum(impact.net_migrants for impact in impacts),
        land_lost=sum(impact.land_lost for impact in impacts),
        stocks={name: x for impact in impacts for name, x in impact.stocks.items()},
        details=deaths | {name: x for impact in impacts for name, x in impact.details.items()},
    )
