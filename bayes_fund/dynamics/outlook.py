"""What each place stands to lose in a few years, without any pulse."""

import numpy as np
import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor, Tensors
from bayes_fund.dynamics.model import Model
from bayes_fund.dynamics.world import Year

YEARS = (2050, 2100)
LOSS, BY_STUDY, DEATHS = "share/", "share_by_study/", "deaths"


def outlook(model: Model) -> Tensors:
    """Losses as shares of GDP, and deaths, by (draw, place, those of `YEARS` that the run reaches)."""
    body = model.structure.evidence

    def observe(year: Year, _: list[Tensor], __: Named) -> tuple[Tensors, Tensors]:
        outcome, income = year.outcome, model.base(year.conditions.society.income)
        losses = {LOSS + name: x for name, x in outcome.losses.items()}
        losses |= {BY_STUDY + name: outcome.by_study[name] for name in body.studies}
        records = {name: model.base(x) / income for name, x in losses.items()}
        if body.counts_deaths:
            records[DEATHS] = model.base(outcome.deaths) + model.base(outcome.valued_deaths)
        return {}, records

    at = np.array(YEARS) - model.structure.first_year
    at = at[at < model.yearly["year"].type.shape[0]]
    return {name: pt.moveaxis(x[at], 0, -1) for name, x in model.run(observe, {}).records.items()}
