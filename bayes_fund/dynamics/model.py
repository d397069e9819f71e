"""The whole model: a world with and without pulses, and the weights that discount its losses."""

from collections.abc import Callable
from dataclasses import dataclass

import pytensor.tensor as pt

from bayes_fund.dynamics import discounting
from bayes_fund.dynamics.conditions import income_per_head
from bayes_fund.dynamics.discounting import NET_FLOOR, RuleShape
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, over_years
from bayes_fund.dynamics.national import national_world
from bayes_fund.dynamics.regional import regional_world
from bayes_fund.dynamics.structure import Layout, Structure
from bayes_fund.dynamics.world import World, Year

DOLLARS = 1e9

type Outputs = Callable[[Model], Tensors]
type Observer = Callable[[Year, list[Tensor], Named], tuple[Tensors, Tensors]]


@dataclass(frozen=True)
class Paths:
    final: Tensors  # the last year's state
    records: Tensors  # by year
    anchor_income: Tensor  # US$ a head, by (rule, emission year, draw, place)
    anchor_weight: Tensor  # likewise: a weight over this is a discount factor


class Model:
    """The graphs of one structure. `inputs` are named "<kind>/<name>", as in `Layout`."""

    def __init__(self, structure: Structure, inputs: Tensors) -> None:
        p, c, self.yearly, history = (
            {key.removeprefix(kind): x for key, x in inputs.items() if key.startswith(kind)}
            for kind in (Layout.PARAMETER, Layout.CONSTANT, Layout.YEARLY, Layout.HISTORY)
        )
        self.structure, self.p, self.c = structure, Named(p), Named(c)
        runs, places = self.yearly["pulse"].type.shape[2], self.c.membership.type.shape[0]
        self.shape = (runs, structure.draws, places)
        self.world: World = (
            national_world(self.p, self.c, self.yearly, history, self.shape, structure)
            if structure.national
            else regional_world(self.p, self.c, self.shape)
        )

    def base(self, x: Tensor) -> Tensor:
        """In the run without a pulse, by (draw, place)."""
        return expand(x, self.shape)[0]

    def marginal(self, loss: Tensor) -> Tensor:
        """Billion US$ for the pulse, by (emission year, draw, place)."""
        loss = expand(loss, self.shape)
        return loss[1:] - loss[:1]

    @property
    def per_tonne(self) -> Tensor:
        """Turns `marginal` into US$ per tonne."""
        return DOLLARS / self.c.pulse_tonnes

    def in_emission_years(self, by_year: Tensor) -> Tensor:
        index = self.c.emission_year - self.yearly["year"][0]
        picked = by_year[index.astype("int64")]
        return pt.specify_shape(picked, (self.shape[0] - 1, *by_year.type.shape[1:]))

    def _incomes(self, k: int, rule: RuleShape, year: Year) -> tuple[Tensor, Tensor, Tensor]:
        """The income per head that the rule follows, that of its anchor, and if the floor binds."""
        society = year.conditions.society
        gross, people = self.base(society.income), self.base(society.population)

        def per_head(income: Tensor, pooled: bool) -> Tensor:
            if pooled:
                return discounting.pooled_income(income, people, self.c.pool[k])
            own = self.base(society.income_per_head)
            return own if income is gross else income_per_head(income, people)

        gaps = None if rule.net else year.outcome.income_gaps  # net income has them already
        earned = gross * self.base(pt.exp(gaps[0])) if gaps else gross
        if rule.chained and rule.pooled_growth and year.to_trend is not None:
            earned = earned * year.to_trend
        followed, anchor = (per_head(earned, x) for x in (rule.pooled_growth, rule.pooled_anchor))
        if not rule.net:
            return followed, anchor, 0.0
        net = gross - sum(map(self.base, (*year.outcome.losses.values(), year.cut.cost)))
        unfloored = per_head(net, rule.pooled_growth)
        floored = discounting.net_income(followed, unfloored)
        return floored, floored, floored > unfloored

    def _weights(self, last: Named, year: Year) -> tuple[list[Tensor], Tensors, Tensors]:
        """This year's weight under each rule, the state that they carry, and the anchors."""
        c, weights, state, anchors = self.c, [], dict[str, Tensor](), {}
        for k, rule in enumerate(self.structure.rules):
            income, anchors[f"anchor/{k}"], floored = self._incomes(k, rule, year)
            preferences = c.time_preference[k], c.risk_aversion[k]
            if rule.net:
                state[NET_FLOOR] = state.get(NET_FLOOR, last.tensors[NET_FLOOR]) + floored
            if not rule.chained:
                elapsed = year.conditions.year - self.yearly["year"][0]
                weights.append(discounting.marginal_utility(income, *preferences, elapsed))
                continue
            growth = self.base(year.conditions.growth.income_per_head)
            if gaps := year.outcome.income_gaps:
                growth = (1 + growth) * self.base(pt.exp(gaps[0] - gaps[1])) - 1
            if rule.pooled_growth:
                state[f"pooled/{k}"], before = income, last.tensors[f"pooled/{k}"]
                growth = pt.switch(before > 0, income / pt.abs(before) - 1, 0.0)
            weights.append(last.tensors[f"weight/{k}"])
            state[f"weight/{k}"] = discounting.ramsey_chain(weights[-1], *preferences, growth)
            anchors[f"weight/{k}"] = weights[-1]
        return weights, state, anchors

    def _weights_start(self) -> Tensors:
        start: Tensors = {}
        for k, rule in enumerate(self.structure.rules):
            shape = (self.shape[1], 1 if rule.pooled_growth else self.shape[2])
            if rule.net:
                start[NET_FLOOR] = expand(start.get(NET_FLOOR, 0.0), shape)
            if rule.chained:
                start[f"weight/{k}"] = expand(1.0, shape)
            if rule.chained and rule.pooled_growth:
                start[f"pooled/{k}"] = expand(-1.0, shape)  # no year before the first
        return start

    def run(self, observe: Observer, start: Tensors) -> Paths:
        """Go through the years. `observe(year, weights, last)` gives its own state and records."""

        def step(last: Named, now: Named) -> tuple[Tensors, Tensors]:
            year = self.world.step(last, now)
            weights, carried, anchors = self._weights(last, year)
            state, records = observe(year, weights, last)
            return year.state | carried | state, anchors | records

        final, records = over_years(
            step, self.world.start | self._weights_start() | start, self.yearly
        )
        c, incomes, weights = self.c, [], []
        elapsed = (c.emission_year - self.yearly["year"][0])[:, None, None]
        shape = (self.shape[0] - 1, *self.shape[1:])
        for k, rule in enumerate(self.structure.rules):
            income = self.in_emission_years(records.pop(f"anchor/{k}"))
            weight = (
                self.in_emission_years(records.pop(f"weight/{k}"))
                if rule.chained
                else discounting.marginal_utility(
                    income, c.time_preference[k], c.risk_aversion[k], elapsed
                )
            )
            incomes.append(expand(income, shape))
            weights.append(expand(weight, shape))
        return Paths(final, records, pt.stack(incomes), pt.stack(weights))
