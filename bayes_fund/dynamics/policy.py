"""What a set of carbon taxes brings about. Every output leads with the draw."""

import copy

import pytensor.tensor as pt

from bayes_fund.dynamics.economy.abatement import BILLION_TONNES_PER_MT_CARBON
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand
from bayes_fund.dynamics.model import DOLLARS, Model
from bayes_fund.dynamics.social_cost import LIMIT
from bayes_fund.dynamics.world import Year

PRESENT_VALUES = ("damage", "abatement_cost", "income")


def costs_and_stakes(model: Model) -> Tensors:
    """By (draw, emission year, place): the social cost in 1995 US$ a tonne, under the first rule.

    A `stake` is the CO2 that a tax can act on (Mt C), discounted to the first emission year.
    """

    def observe(year: Year, weights: list[Tensor], last: Named) -> tuple[Tensors, Tensors]:
        harm = last.harm + weights[0] * model.marginal(sum(year.outcome.losses.values()))
        return {"harm": harm}, {"taxable": model.base(year.cut.taxable)}

    paths = model.run(observe, {"harm": expand(0.0, (model.shape[0] - 1, *model.shape[1:]))})
    anchor = paths.anchor_weight[0]
    outputs = {
        "nscc": paths.final["harm"] * model.per_tonne / anchor,
        "stake": model.in_emission_years(paths.records["taxable"]) * anchor / anchor[:1],
    }
    return {name: x.transpose(1, 0, 2) for name, x in outputs.items()}


def _untaxed_discount_factors(model: Model) -> Tensor:
    """To the first emission year under the first rule, by (year, draw, place).

    Factors that moved with the taxes would revalue all damages, and swamp what the taxes change.
    """
    untaxed = copy.copy(model)
    untaxed.yearly = model.yearly | {"tax": 0 * model.yearly["tax"]}
    paths = untaxed.run(lambda _, weights, __: ({}, {"weight": model.base(weights[0])}), {})
    begun = model.yearly["year"] >= model.c.emission_year[0]
    return begun[:, None, None] * paths.records["weight"] / paths.anchor_weight[0, 0]


def consequences(model: Model) -> Tensors:
    """Present values in 1995 US$ by (draw, place), and the warming by (draw, year).

    `cut` and `co2` are by (draw, place, emission year): a share, and the tonnes of fossil CO2 left.
    `met_<name>` marks the draws that met one of the model's limits.
    """

    def observe(year: Year, *_: list[Tensor] | Named) -> tuple[Tensors, Tensors]:
        assert year.national
        places = {
            "damage": sum(year.outcome.losses.values()),
            "abatement_cost": year.cut.cost,
            "income": year.conditions.society.income,
            "cut": year.cut.share,
            "co2": year.national.co2 * (1e9 * BILLION_TONNES_PER_MT_CARBON),
        }
        warming = expand(year.conditions.weather.warming, (*model.shape[:2], 1))[0, :, 0]
        return {}, {name: model.base(x) for name, x in places.items()} | {"temperature": warming}

    paths, factors = model.run(observe, {}), _untaxed_discount_factors(model)
    records, limits = paths.records, sorted(model.structure.limits.keys() & paths.final.keys())
    return {
        **{LIMIT + name: 1.0 * (model.base(paths.final[name]).max(axis=1) > 0) for name in limits},
        **{name: DOLLARS * (factors * records[name]).sum(axis=0) for name in PRESENT_VALUES},
        **{n: pt.moveaxis(model.in_emission_years(records[n]), 0, -1) for n in ("cut", "co2")},
        "temperature": records["temperature"].T,
    }
