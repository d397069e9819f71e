"""The social cost: the discounted difference that a pulse makes to each place's losses."""

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import income_per_head
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand
from bayes_fund.dynamics.model import Model
from bayes_fund.dynamics.world import Year

SECTOR, STUDY, LIMIT = "sector/", "study/", "met_"
DEATHS, LAST_YEAR_OF_DEATHS = "extra_deaths", 2100
EXTRAPOLATED = "nscc_extrapolated"  # the part of the cost in years warmer than the evidence
GT_CO2_PER_MT_CARBON = 44 / 12 / 1000


def social_costs(model: Model) -> Tensors:
    """Per tonne in 1995 US$, with what the base run is like. Every output leads with the draw.

    `sector/<name>`, `study/<name>` and `anchor_income` have the axes (draw, place, emission year,
    rule). Deaths are per million tonnes, and are not discounted.
    """
    structure, c, body = model.structure, model.c, model.structure.evidence
    runs, draws, places = model.shape

    def observe(year: Year, weights: list[Tensor], last: Named) -> tuple[Tensors, Tensors]:
        stacked = pt.stack([expand(x, (1, draws, places)) for x in weights])
        outcome = year.outcome
        losses = {SECTOR + name: loss for name, loss in outcome.losses.items()}
        losses |= {STUDY + name: outcome.by_study[name] for name in body.studies}
        sums = {key: last.tensors[key] + stacked * model.marginal(x) for key, x in losses.items()}
        if body.counts_deaths:
            counted = year.conditions.year <= LAST_YEAR_OF_DEATHS
            deaths = model.marginal(outcome.deaths) + model.marginal(outcome.valued_deaths)
            sums[DEATHS] = last.tensors[DEATHS] + pt.switch(counted, deaths, 0.0)
        weather = year.conditions.weather
        beyond_evidence = expand(weather.warming, (runs, draws, 1))[0] > c.warming_limit
        marginal = model.marginal(sum(year.outcome.losses.values()))
        sums[EXTRAPOLATED] = last.tensors[EXTRAPOLATED] + stacked * (beyond_evidence * marginal)
        paths = {"temperature": weather.warming, "co2": weather.co2, "sea_level": weather.sea_level}
        paths["co2_emissions"] = year.emissions.co2 * GT_CO2_PER_MT_CARBON
        records = {name: expand(x, (runs, draws, 1))[0, :, 0] for name, x in paths.items()}
        society = year.conditions.society
        records |= {name: model.base(getattr(society, name)) for name in ("income", "population")}
        records["loss"] = expand(
            sum(map(model.base, year.outcome.losses.values())), (draws, places)
        )
        if year.national:
            tonnes = (c.tonnes_of_gas[k] * model.base(x) for k, x in enumerate(year.national))
            records["emissions"] = sum(tonnes)
        return sums, records

    empty = expand(0.0, (len(structure.rules), runs - 1, draws, places))
    sums = dict.fromkeys((SECTOR + name for name in body.sectors), empty)
    sums |= dict.fromkeys((STUDY + name for name in body.studies), empty)
    sums[EXTRAPOLATED] = empty
    nobody = {DEATHS: expand(0.0, (runs - 1, draws, places))} if body.counts_deaths else {}
    paths = model.run(observe, sums | nobody)
    costs = {key: paths.final[key] * (model.per_tonne / paths.anchor_weight) for key in sums}
    costs["anchor_income"] = paths.anchor_income
    outputs = {key: x.transpose(2, 3, 1, 0) for key, x in costs.items()}
    if body.counts_deaths:
        outputs[DEATHS] = (paths.final[DEATHS] * (1e6 / c.pulse_tonnes)).transpose(1, 2, 0)
    records = dict(paths.records)
    decades = structure.decades(records["loss"].type.shape[0])
    income, people, loss = (records.pop(name)[decades] for name in ("income", "population", "loss"))
    records |= {
        "income_per_head": income_per_head(income, people),
        "loss_share": loss / income,
        "world_income_per_head": income_per_head(income.sum(axis=-1), people.sum(axis=-1)),
        "world_loss_share": loss.sum(axis=-1) / income.sum(axis=-1),
    }
    if "emissions" in records:
        records["emissions"] = model.in_emission_years(records["emissions"])
    outputs |= {name: pt.moveaxis(x, 0, -1) for name, x in records.items()}
    for name in sorted(structure.limits.keys() & paths.final.keys()):
        outputs[LIMIT + name] = (model.base(paths.final[name]).max(axis=1) > 0).astype("float64")
    return outputs


def total_cost(model: Model) -> Tensors:
    """The sum of the sectors alone."""
    return {"nscc": sum(x for name, x in social_costs(model).items() if name.startswith(SECTOR))}
