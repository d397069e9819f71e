"""All sectors together: their sum, and the rescaling that takes them from regions to countries."""

from dataclasses import dataclass, field

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.fund import SECTORS
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, shape_of


@dataclass(frozen=True)
class Outcome:
    """A year's losses by reported sector (billion US$), and what feeds back into next year."""

    losses: Tensors
    market_loss: Tensor = 0.0
    deaths: Tensor = 0.0
    net_migrants: Tensor = 0.0
    land_lost: Tensor = 0.0
    stocks: Tensors = field(default_factory=dict)
    details: Tensors = field(default_factory=dict)

    @property
    def people_gained(self) -> Tensor:
        """Millions. As in FUND, deaths avoided do not raise the population."""
        return 1e-6 * (self.net_migrants - pt.maximum(self.deaths, 0))


def exposures(p: Named, now: Conditions, factors: Tensors | None = None) -> Named:
    exposed = {name: x for sector in SECTORS for name, x in sector.exposure(p, now).items()}
    return Named({name: factors[name] * x for name, x in exposed.items()} if factors else exposed)


def rescaling(
    p: Named, countries: Conditions, regional_p: Named, regions: Conditions, geography: Named
) -> Tensors:
    """For each exposure, the factors that make a region's countries add up to the region."""
    national, regional = exposures(p, countries), exposures(regional_p, regions)
    weights = {n: x for sector in SECTORS for n, x in sector.weights(geography, national).items()}
    names, membership = list(national.tensors), countries.membership

    def stacked(tensors: list[Tensor]) -> Tensor:
        return pt.stack([expand(x, shape_of(*tensors)) for x in tensors])

    weight = stacked(
        [expand(weights.get(name, 1.0), (1, membership.type.shape[0])) for name in names]
    )
    summed = (weight * stacked([national.tensors[name] for name in names])) @ membership
    target = stacked([regional.tensors[name] for name in names])
    factors = weight * (pt.switch(summed > 0, target / summed, 1.0) @ membership.T)
    return {name: factors[k] for k, name in enumerate(names)}


def stocks_in_1950(p: Named) -> Tensors:
    return {name: x for sector in SECTORS for name, x in sector.stocks_in_1950(p).items()}


def settled_stocks(p: Named, now: Conditions, exposed: Named) -> Tensors:
    return {n: x for sector in SECTORS for n, x in sector.settled_stocks(p, now, exposed).items()}


def sectoral(p: Named, now: Conditions, exposed: Named, last: Named) -> Outcome:
    impacts = [sector.impact(p, now, exposed, last) for sector in SECTORS]
    market_loss = sum(x for impact in impacts for x in impact.market.values())
    income = now.society.income
    # Market losses cannot exceed income; where they would, all shrink in proportion.
    affordable = income / pt.maximum(market_loss, income)
    losses: Tensors = {}
    for impact in impacts:
        losses |= {name: affordable * x for name, x in impact.market.items()}
        losses |= {n: losses[n] + x if n in losses else x for n, x in impact.nonmarket.items()}
    deaths = {f"{cause}_deaths": x for impact in impacts for cause, x in impact.deaths.items()}
    return Outcome(
        losses=losses,
        market_loss=pt.minimum(market_loss, income),
        deaths=sum(deaths.values()),
        net_migrants=sum(impact.net_migrants for impact in impacts),
        land_lost=sum(impact.land_lost for impact in impacts),
        stocks={name: x for impact in impacts for name, x in impact.stocks.items()},
        details=deaths | {name: x for impact in impacts for name, x in impact.details.items()},
    )
