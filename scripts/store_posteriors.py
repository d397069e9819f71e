"""Sample the default posteriors, and store in `models/` what a run and a report need of them.

python -m scripts.store_posteriors [climate] [growth] [damages] [damages_by_study]

A sampler's draws change with the rounding of its libraries. The frozen recipes read the stored
draws, so store again only what is stale.
"""

import sys
from pathlib import Path

import xarray as xr

import bayes_fund as bf
from bayes_fund.inputs.climate import COUPLED, POSTERIORS
from bayes_fund.inputs.curves import DAMAGE_POSTERIOR, STUDY_POSTERIOR
from bayes_fund.inputs.growth import GROWTH_POSTERIOR

BULKY = ("posterior_predictive", "predictions", "log_likelihood")


def store(result: bf.Calibration | bf.GrowthFit | bf.DamageFit, path: Path) -> None:
    if result.warnings:
        sys.exit(f"Not stored: {result.warnings}")
    groups = {name: x for name, x in result.tree.to_dict().items() if not name.endswith(BULKY)}
    groups |= {
        name: x[["diverging"]] for name, x in groups.items() if name.endswith("sample_stats")
    }
    xr.DataTree.from_dict(groups).to_netcdf(path, engine="h5netcdf")


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["climate", "growth", "damages", "damages_by_study"]
    if "climate" in wanted:
        store(bf.calibrate(), POSTERIORS[COUPLED])
    if "growth" in wanted:
        store(bf.fit_growth(), GROWTH_POSTERIOR)
    if "damages" in wanted:
        store(bf.fit_damages(), DAMAGE_POSTERIOR)
    if "damages_by_study" in wanted:
        store(bf.fit_damages("tol2024", pooling="study"), STUDY_POSTERIOR)
