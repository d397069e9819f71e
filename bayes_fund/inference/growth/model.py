"""The hierarchical model of growth and of carbon intensity, in PyMC.

The world's and the regions' growth in each period are sampled. A country's own is integrated out:
given its volatility it is normal, so over that volatility's prior it is a multivariate Student's t.
So is a region's. Small emitters share a further swing in intensity, from their first decades of
commercial energy. They are most of the countries, so without it that swing would be the world's.
"""

import math
from collections.abc import Sequence

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayes_fund.dynamics.economy import deviations
from bayes_fund.dynamics.graph import Named, Tensor, number
from bayes_fund.inference.growth.record import GrowthRecord
from bayes_fund.inference.variables import random_variable
from bayes_fund.inputs.priors import Parameters
from bayes_fund.readers.places import REGIONS, countries

# % a year. Measured from here, the elasticity is nearly independent of the mean.
USUAL_GROWTH = 2.0


def root(p: Named, subject: str, level: str, start: np.ndarray, end: np.ndarray) -> Tensor:
    """The Cholesky factor of a component's covariance between periods."""
    return pt.linalg.cholesky(deviations.covariance(p, subject, level, start, end))


def surprises(p: Named, subject: str, record: GrowthRecord) -> tuple[Tensor, Tensor]:
    """Each country's own independent surprises by period, and the log of their units."""
    if subject == "growth":
        unexplained = record.income - deviations.convergence(p, record.gap)
    else:
        unexplained = record.co2 - p.emission_income_elasticity * (record.income - USUAL_GROWTH)
        unexplained -= record.minor * p.intensity_of_minors
    scale = deviations.turbulence(getattr(p, f"{subject}_rich_ratio"), record.gap)
    lower = root(p, subject, "national", record.start, record.end)
    local = (unexplained - getattr(p, f"{subject}_of_world")) / scale
    regional = getattr(p, f"{subject}_of_regions")[..., countries().region_index, :]
    own = (local - regional) @ pt.linalg.inv(lower).mT
    units = pt.log(scale) + pt.log(pt.diagonal(lower, axis1=-2, axis2=-1))[..., None, :]
    return record.seen[subject] * own, record.seen[subject] * units


def log_likelihood(p: Named, subject: str, record: GrowthRecord) -> Tensor:
    """By country."""
    own, units = surprises(p, subject, record)
    tail, count = getattr(p, f"{subject}_tail"), record.seen[subject].sum(axis=1)
    constant = pt.gammaln((tail + count) / 2) - pt.gammaln(tail / 2)
    constant -= count / 2 * pt.log(math.pi * tail)
    return constant - units.sum(axis=1) - (tail + count) / 2 * pt.log1p((own**2).sum(axis=1) / tail)


def growth_model(parameters: Parameters, record: GrowthRecord, subjects: Sequence[str]) -> pm.Model:
    coords = {"period": record.start.astype(int), "region": list(REGIONS)}
    with pm.Model(coords=coords) as model:
        values = {
            name: random_variable(name, x.prior) if x.uncertain else number(float(x.prior["value"]))
            for name, x in parameters.items()
        }
        p = Named(values)
        if "intensity" in subjects:
            values["intensity_of_minors"] = pm.MvNormal(
                "intensity_of_minors",
                p.intensity_minor_mean,
                chol=root(p, "intensity", "minor", record.start, record.end),
                dims="period",
            )
        for subject in subjects:
            values[f"{subject}_of_world"] = pm.MvNormal(
                f"{subject}_of_world",
                values[f"{subject}_mean"],
                chol=root(p, subject, "world", record.start, record.end),
                dims="period",
            )
            national = root(p, subject, "national", record.start, record.end)
            values[f"{subject}_of_regions"] = pm.MvStudentT(
                f"{subject}_of_regions",
                nu=values[f"{subject}_tail"],
                mu=np.zeros(len(record.start)),
                chol=values[f"{subject}_regional_ratio"] * national,
                dims=("region", "period"),
            )
            pm.Potential(f"{subject}_record", log_likelihood(p, subject, record).sum())
    return model
