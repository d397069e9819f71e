"""Social costs in all, with an output for each rule, so that they can be read back in pieces."""

from bayes_fund.dynamics.graph import Tensors
from bayes_fund.dynamics.model import Model
from bayes_fund.dynamics.present_value import costs_and_weights

COST = "cost/"


def costs_by_rule(model: Model) -> Tensors:
    """`cost/<k>` is the cost under rule k, in 1995 US$ per tonne, by (draw, place, emission year)."""
    outputs = costs_and_weights(model)
    del outputs["weight"]
    cost = outputs.pop("cost")
    return outputs | {f"{COST}{k}": cost[..., k] for k in range(len(model.structure.rules))}
