"""Social costs in all, with what discounts them from their emission years to another."""

import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand
from bayes_fund.dynamics.model import Model
from bayes_fund.dynamics.social_cost import LIMIT
from bayes_fund.dynamics.world import Year


def costs_and_weights(model: Model) -> Tensors:
    """`cost`, in 1995 US$ per tonne, and `weight`, both by (draw, place, emission year, rule).

    One year's weight over another's is the rule's discount factor between them, in that draw.
    """
    runs, draws, places = model.shape

    def observe(year: Year, weights: list[Tensor], last: Named) -> tuple[Tensors, Tensors]:
        stacked = pt.stack([expand(x, (1, draws, places)) for x in weights])
        loss = model.marginal(sum(year.outcome.losses.values()))
        warming = expand(year.conditions.weather.warming, (runs, draws, 1))[0, :, 0]
        return {"cost": last.tensors["cost"] + stacked * loss}, {"temperature": warming}

    rules = len(model.structure.rules)
    paths = model.run(observe, {"cost": expand(0.0, (rules, runs - 1, draws, places))})
    cost = paths.final["cost"] * (model.per_tonne / paths.anchor_weight)
    met = sorted(model.structure.limits.keys() & paths.final.keys())
    return {
        "cost": cost.transpose(2, 3, 1, 0),
        "weight": paths.anchor_weight.transpose(2, 3, 1, 0),
        "temperature": paths.records["temperature"].T,
        **{LIMIT + x: (model.base(paths.final[x]).max(axis=1) > 0).astype("float64") for x in met},
    }
