"""Sea-level rise: protection, lost dryland and wetland, and the people who must move.

Land and wetland are counted as if the place had its whole region's coast, which is how FUND's
coefficients are stated. Its exposure, a share of that coast, turns them into its own amounts.
"""

from dataclasses import dataclass

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions, Society
from bayes_fund.dynamics.damages.fund.base import Impact, Sector
from bayes_fund.dynamics.graph import TINY, Named, Tensor, Tensors, divisor, power

LAND_THAT_CAN_FLOOD = 0.9  # of an atoll's area; FUND's regional limits do not protect a country
REMAINING = "lowland_remaining"  # the share of the low land's people who have not yet left


def dryland_value(p: Named, s: Society) -> Tensor:
    """Billion US$ per km², rising with income per km². FUND 3.9 (Anthoff and Tol)."""
    log_income_density = s.log_income_per_head + s.log_density
    reference = pt.log(1e9 * p.dryland_reference_income_density)
    return p.dryland_value * pt.exp(p.dryland_value_elasticity * (log_income_density - reference))


def wetland_value(p: Named, s: Society) -> Tensor:
    """Billion US$ per km², before any has been lost. FUND 3.9 (Anthoff and Tol)."""
    richer = s.log_income_per_head - pt.log(p.wetland_reference_income)
    denser = s.log_density - pt.log(p.wetland_reference_density)
    return p.wetland_value * pt.exp(
        p.wetland_income_elasticity * richer + p.wetland_density_elasticity * denser
    )


def flooded_if_unprotected(p: Named, now: Conditions, limit: Tensor) -> Tensor:
    """The km² under water at this sea level, at most `limit`. FUND 3.9 (Anthoff and Tol)."""
    return pt.minimum(
        limit, p.dryland_loss_at_1m * power(now.weather.sea_level, p.dryland_exponent)
    )


def protected_share(
    p: Named, now: Conditions, building: Tensor, squeezed: Tensor, land: Tensor, shrinking: Tensor
) -> Tensor:
    """The share of coast that is worth protecting, by the cost-benefit rule of FUND 3.9.

    In billion US$, `building` is this year's cost of protecting all of it, `squeezed` the value of
    the wetland that doing so would destroy, and `land` the value at risk. `shrinking` is the growth
    rate that planners expect of wetland.
    """
    growth = now.growth
    discount = p.coastal_time_preference + growth.income_per_head
    land_gain = p.dryland_value_elasticity * growth.income_density
    wetland_gain = (
        p.wetland_income_elasticity * growth.income_per_head
        + p.wetland_density_elasticity * growth.density
        + p.wetland_scarcity_elasticity * shrinking
    )
    wetland = pt.switch(wetland_gain < -1, 0.0, squeezed / divisor(discount - wetland_gain))
    cost = building / divisor(discount) + wetland
    optimum = pt.maximum(1 - cost * (discount - land_gain) / divisor(2 * land), 0)
    pointless = (now.weather.sea_rise < 0) | (land_gain < -1) | (discount <= 0)
    nothing_to_gain = (wetland_gain >= discount) | (land <= 0)
    priceless = land_gain >= discount
    return pt.switch(
        pointless, 0.0, pt.switch(priceless, 1.0, pt.switch(nothing_to_gain, 0.0, optimum))
    )


def immigrants(p: Named, now: Conditions, emigrants: Tensor) -> Tensor:
    """People: to regions by the matrix of FUND 3.9 (destination, origin), then to countries by population."""
    population = now.society.population
    shares = p.migration_pattern / p.migration_pattern.sum(axis=-2, keepdims=True)
    arriving = (shares * (emigrants @ now.membership)[..., None, :]).sum(axis=-1)
    return population * ((arriving / (population @ now.membership)) @ now.membership.T)


def staying_share(leaving: Tensor, residents: Tensor) -> Tensor:
    """Of the `residents` of low land, where FUND would have `leaving` go. Both are people.

    FUND's coast never runs out of people, so that more can leave than a country has. Scaled by this
    share, its emigrants are nearly the same while they are few, and never more than the residents.
    """
    at_least_one = residents + 1  # so that the derivative stays finite once all have left
    return at_least_one / (at_least_one + leaving)


@dataclass(frozen=True)
class Retreat:
    """One year's choice and losses, in the region's km²."""

    protected: Tensor
    dryland: Tensor
    wetland: Tensor
    wetland_value: Tensor


def retreat(p: Named, now: Conditions, exposed: Named, last: Named, shrinking: Tensor) -> Retreat:
    """What is protected and what is lost as the sea rises this year. FUND 3.9 (Anthoff and Tol)."""
    rise = now.weather.sea_rise
    at_risk = flooded_if_unprotected(p, now, last.dryland_limit) - last.dryland_lost
    scarcity = power(
        1 - last.wetland_lost * (1 / p.wetland_area_1990), p.wetland_scarcity_elasticity
    )
    value = exposed.wetland_value * scarcity
    protected = protected_share(
        p,
        now,
        building=p.protection_cost * exposed.coastline * rise,
        squeezed=p.wetland_squeeze * rise * value,
        land=at_risk * exposed.dryland_value,
        shrinking=shrinking,
    )
    drowned = (p.wetland_loss + protected * p.wetland_squeeze) * rise
    wetland = pt.minimum(drowned, p.wetland_exposed - last.wetland_lost)
    return Retreat(protected, (1 - protected) * at_risk, wetland, value)


def intact(limit: Tensor) -> Tensors:
    """The stocks of a coast that has lost nothing, and can lose `limit` km²."""
    nothing = pt.zeros_like(limit)
    stocks = dict.fromkeys(("dryland_lost", "wetland_lost", "wetland_growth"), nothing)
    return {**stocks, "dryland_limit": limit}


class Coast(Sector):
    """Billion US$ of dikes, lost land and moving, and the km² and people behind them. FUND 3.9."""

    reports = ("dryland", "coastal_protection", "migration", "wetland")
    needs = "coast"
    reads = ("coast_share", "lowland_share", "wetland_share", "lowland_people_share")

    def exposure(self, p: Named, now: Conditions) -> Tensors:
        s = now.society
        whole = pt.ones(now.membership.type.shape[:1])
        residents = {"lowland_residents": s.population} if self.limited_population else {}
        return residents | {
            "coastline": whole,
            "lowland": whole,
            "dryland_value": dryland_value(p, s),
            "wetland_value": wetland_value(p, s),
            "lowland_people": s.density,
            "lowland_income": s.density * s.income_per_head,
        }

    def weights(self, geography: Named, exposed: Named) -> Tensors:
        lowland = ("lowland", "dryland_value", "lowland_people", "lowland_income")
        return {
            "coastline": geography.coast_share,
            "wetland_value": geography.wetland_share,
            **dict.fromkeys(lowland, geography.lowland_share),
        }

    def measured(self, geography: Named, society: Society) -> Tensors:
        if not self.limited_population:
            return {}
        return {"lowland_residents": 1e6 * geography.lowland_people_share * society.population}

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        # FUND's planners take last year's loss of wetland to go on for ever. As the last of it goes,
        # its value then has no bound, and a whole coast is given up in one year to save it.
        lost = retreat(p, now, exposed, last, 0.0 if self.observed else last.wetland_growth)
        abandoned = p.coastal_density_ratio * pt.maximum(lost.dryland, 0)
        remaining = {}
        if self.limited_population:
            residents = exposed.lowland_residents * last.lowland_remaining
            staying = staying_share(abandoned * exposed.lowland_people, residents)
            abandoned, remaining = (
                staying * abandoned,
                {REMAINING: staying * last.lowland_remaining},
            )
        leaving = abandoned * exposed.lowland_people
        arriving = immigrants(p, now, leaving)
        dikes = lost.protected * p.protection_cost * exposed.coastline * now.weather.sea_rise
        return Impact(
            market={
                "dryland": lost.dryland * exposed.dryland_value,
                "coastal_protection": dikes,
                "migration": 1e-9 * p.immigration_cost * now.society.income_per_head * arriving,
            },
            nonmarket={
                "wetland": lost.wetland * lost.wetland_value,
                "migration": 1e-9 * p.emigration_cost * abandoned * exposed.lowland_income,
            },
            net_migrants=arriving - leaving,
            land_lost=lost.dryland * exposed.lowland,
            stocks={
                "dryland_lost": last.dryland_lost + lost.dryland,
                "wetland_lost": last.wetland_lost + lost.wetland,
                "wetland_growth": -lost.wetland / (p.wetland_area_1990 - last.wetland_lost),
                "dryland_limit": last.dryland_limit,
                **remaining,
            },
            details={
                "protected_share": lost.protected * (exposed.coastline > 0),
                "emigrants": leaving,
                "immigrants": arriving,
            },
        )

    def stocks_in_1950(self, p: Named) -> Tensors:
        return intact(p.dryland_limit)

    def settled_stocks(self, p: Named, now: Conditions, exposed: Named) -> Tensors:
        """Apply this year's loss per metre to all the rise so far."""
        own_land = LAND_THAT_CAN_FLOOD * now.society.area / pt.maximum(exposed.lowland, 1e-12)
        start = intact(pt.minimum(p.dryland_limit, own_land))
        lost = retreat(p, now, exposed, Named(start), 0.0)
        years = pt.maximum(now.weather.sea_level, 0) / pt.maximum(now.weather.sea_rise, TINY**0.5)
        flooded = flooded_if_unprotected(p, now, start["dryland_limit"])
        if self.limited_population:
            start[REMAINING] = pt.ones_like(start["dryland_limit"])
        return start | {
            "dryland_lost": pt.minimum(lost.dryland * years, flooded),
            "wetland_lost": pt.clip(lost.wetland * years, 0, p.wetland_exposed),
        }
