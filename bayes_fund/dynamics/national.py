"""FUND 3.9n: 198 countries from 2018, on a climate that has run since 1750."""

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import BASE_YEAR, Conditions, Weather
from bayes_fund.dynamics.damages.base import LOSS_CAP, Setting
from bayes_fund.dynamics.economy.emissions import unassigned
from bayes_fund.dynamics.graph import Named, Tensors, expand, in_base_run, number
from bayes_fund.dynamics.structure import Structure
from bayes_fund.dynamics.world import World, Year


def national_world(
    p: Named,
    c: Named,
    yearly: Tensors,
    history: Tensors,
    shape: tuple[int, int, int],
    structure: Structure,
) -> World:
    """`shape` is (runs, draws, countries)."""
    climate, economy = structure.climate, structure.economy
    past = climate.from_1750(p, history, (shape[1], 1))
    sea_level_1950 = past["sea_level"][1950 - 1751]
    in_2016, in_2017 = (Named({name: x[t] for name, x in past.items()}) for t in (-2, -1))
    countries, growth, start = economy.start(p, c, yearly, shape)
    weather = Weather.between(in_2016, in_2017, sea_level_1950)
    before = Conditions(number(BASE_YEAR - 1), countries, weather, growth, c.membership)
    damage = structure.evidence.bind(Setting(p, c, before, economy.observed(p, c), past))

    def step(last: Named, now: Named) -> Year:
        countries, growth, state = economy.grow(p, c, last, now)
        untaxed, intensities = economy.emissions.national(p, c, last, now, Named(state))
        cut = structure.abatement.respond(p, c, now, countries, untaxed.co2)
        national = untaxed._replace(co2=(1 - cut.share) * untaxed.co2)
        state |= intensities | {"unassigned_co2": unassigned(now, untaxed.co2)}
        fossil, so2, totals = economy.emissions.world(p, c, last, now, Named(state), national)
        air, emitted = climate.step(p, last, now, fossil, so2)
        weather = Weather.between(last, Named(air), sea_level_1950)
        conditions = Conditions(now.year, countries, weather, growth, c.membership)
        outcome = damage.step(conditions, last, now)
        state |= totals | air | outcome.stocks
        market_loss = outcome.market_loss + cut.cost
        state |= economy.after_impacts(
            c, now, countries, market_loss, outcome.people_gained, outcome.land_lost
        )
        state[LOSS_CAP] = pt.maximum(last.loss_cap, in_base_run(outcome.beyond_cap))
        to_trend = now.to_trend if economy.observed_years else None
        return Year(state, conditions, outcome, air, emitted, national, cut, to_trend)

    start[LOSS_CAP] = expand(0.0, (1, *shape[1:]))
    shared = {name: in_2017.tensors[name] for name in climate.carried(p)} | damage.start
    return World(start | {name: expand(x, (*shape[:2], 1)) for name, x in shared.items()}, step)
