"""The whole model: a world, with and without a pulse, and the discounted difference."""

import pytensor.tensor as pt

from bayes_fund.dynamics import discounting
from bayes_fund.dynamics.damages.curves import Curve
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, over_years
from bayes_fund.dynamics.national import national_world
from bayes_fund.dynamics.regional import regional_world
from bayes_fund.dynamics.structure import Layout, Structure
from bayes_fund.dynamics.world import World, Year

DOLLARS = 1e9


class Model:
    """The graphs of one structure. `inputs` are named "<kind>/<name>", as in `Layout`."""

    def __init__(self, structure: Structure, curves: tuple[Curve, ...], inputs: Tensors) -> None:
        p, c, self.yearly, history = (
            {key.removeprefix(kind): x for key, x in inputs.items() if key.startswith(kind)}
            for kind in (Layout.PARAMETER, Layout.CONSTANT, Layout.YEARLY, Layout.HISTORY)
        )
        self.rules, self.c = structure.rules, Named(c)
        self.shape = (
            self.yearly["pulse"].type.shape[2],
            structure.draws,
            self.c.membership.type.shape[0],
        )
        self.world: World = (
            national_world(Named(p), self.c, self.yearly, history, self.shape, structure, curves)
            if structure.national
            else regional_world(Named(p), self.c, self.shape)
        )

    def marginal(self, loss: Tensor) -> Tensor:
        """US$ per tonne, by (emission year, draw, place)."""
        loss = expand(loss, self.shape)
        return (loss[1:] - loss[:1]) * (DOLLARS / self.c.pulse_tonnes)

    def discount(self, last: Named, year: Year) -> tuple[list[Tensor], Tensors]:
        """This year's factor under each rule, and the state that they carry."""
        society, c = year.conditions.society, self.c
        elapsed = year.conditions.year - c.emission_year[:, None, None]
        factors, state = [], {}
        for k, rule in enumerate(self.rules):
            own = society.income_per_head[0]
            pooled = discounting.pooled_income(society, c.pool[k])
            income = pooled if rule.pooled_growth else own
            anchor = pt.switch(
                pt.eq(elapsed, 0),
                pooled if rule.pooled_anchor else own,
                last.tensors[f"anchor_{k}"],
            )
            state[f"anchor_{k}"] = anchor
            if rule.chained:
                factor = pt.switch(pt.eq(elapsed, 0), 1.0, last.tensors[f"factor_{k}"])
                if rule.pooled_growth:
                    state[f"pooled_{k}"] = pooled
                    growth = pooled / last.tensors[f"pooled_{k}"] - 1
                else:
                    growth = year.conditions.growth.income_per_head[0]
                state[f"factor_{k}"] = discounting.ramsey_chain(
                    factor, c.time_preference[k], c.risk_aversion[k], growth
                )
            else:
                factor = (elapsed >= 0) * discounting.marginal_utility(
                    anchor, income, c.time_preference[k], c.risk_aversion[k], elapsed
                )
            factors.append(factor)
        return factors, state

    def discount_start(self) -> Tensors:
        shape = (self.shape[0] - 1, *self.shape[1:])
        start = {}
        for k, rule in enumerate(self.rules):
            start[f"anchor_{k}"] = expand(1.0, shape)
            if rule.chained:
                start[f"factor_{k}"] = expand(0.0, shape)
            if rule.chained and rule.pooled_growth:
                start[f"pooled_{k}"] = expand(1.0, (shape[1], 1))
        return start

    def sectors(self) -> list[str]:
        """The names of the reported sectors, found by building one year."""
        now = Named({name: x[0] for name, x in self.yearly.items()})
        return list(self.world.step(Named(self.world.start), now).outcome.losses)

    def social_costs(self) -> Tensors:
        """Per tonne in 1995 US$, with the base run's climate. Every output leads with the draw.

        `sector/<name>` and `anchor_income` have the axes (draw, place, emission year, rule).
        """

        def step(last: Named, now: Named) -> tuple[Tensors, Tensors]:
            year = self.world.step(last, now)
            factors, state = self.discount(last, year)
            stacked = pt.stack(factors)
            for name, loss in year.outcome.losses.items():
                key = f"sector/{name}"
                state[key] = last.tensors[key] + stacked * self.marginal(loss)
            weather = year.conditions.weather
            paths = {
                "temperature": weather.warming,
                "co2": weather.co2,
                "sea_level": weather.sea_level,
            }
            return year.state | state, {name: x[0, :, 0] for name, x in paths.items()}

        empty = expand(0.0, (len(self.rules), self.shape[0] - 1, *self.shape[1:]))
        sums = dict.fromkeys((f"sector/{name}" for name in self.sectors()), empty)
        final, paths = over_years(
            step, self.world.start | self.discount_start() | sums, self.yearly
        )
        costs = {key: final[key] for key in sums}
        costs["anchor_income"] = pt.stack([final[f"anchor_{k}"] for k in range(len(self.rules))])
        return {
            **{key: x.transpose(2, 3, 1, 0) for key, x in costs.items()},
            **{name: x.T for name, x in paths.items()},
        }

    def trajectories(self) -> Tensors:
        """Every variable of the first draw, by year. Names say which further axes they have."""

        def step(last: Named, now: Named) -> tuple[Tensors, Tensors]:
            year = self.world.step(last, now)
            factors, state = self.discount(last, year)
            society, outcome = year.conditions.society, year.outcome
            shown = ("income", "population", "income_per_head", "area", "density", "old_share")
            places = {
                **{name: getattr(society, name) for name in shown},
                "urban_share": society.urban_share,
                "energy_efficiency": society.energy_efficiency,
                **{n: year.state[n] for n in ("capital", "carbon_intensity") if n in year.state},
                "market_loss": outcome.market_loss,
                "deaths": outcome.deaths,
                "land_lost": outcome.land_lost,
                **outcome.details,
            }
            world = {
                **{name: x for name, x in year.climate.items() if name != "temperature_2010"},
                **{f"{gas}_emissions": x for gas, x in year.emissions._asdict().items()},
                "sea_level": year.conditions.weather.sea_level,
            }
            for name, x in outcome.stocks.items():
                (world if x.type.shape[-1] == 1 else places)[name] = x
            record = {
                **{f"place/{n}": expand(x, self.shape)[0, 0] for n, x in places.items()},
                **{f"world/{n}": expand(x, self.shape)[0, 0, 0] for n, x in world.items()},
                **{f"loss/{n}": expand(x, self.shape)[0, 0] for n, x in outcome.losses.items()},
                **{f"marginal/{n}": self.marginal(x)[:, 0] for n, x in outcome.losses.items()},
                "discount_factor": pt.stack(factors)[:, :, 0],
            }
            return year.state | state, record

        return over_years(step, self.world.start | self.discount_start(), self.yearly)[1]
