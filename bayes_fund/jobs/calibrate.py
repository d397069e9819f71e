"""`calibrate`: the climate, conditioned on observations."""

from typing import Unpack

from bayes_fund.jobs.common import fit_options, stored
from bayes_fund.jobs.keywords import Priors, SamplerOptions, Settings
from bayes_fund.results.calibration import Calibration
from bayes_fund.storage.workspace import Workspace


def calibrate(
    *,
    model: str | None = None,
    set: Settings | None = None,
    priors: Priors | None = None,
    **more: Unpack[SamplerOptions],
) -> Calibration:
    """Sample the climate's posterior, for `run(climate=out)`. `draws` counts per chain.

    `model="posterior_v1"` calibrates the climate of version 0.1.0.
    """
    from bayes_fund.inference.climate import calibration

    given = {"model": model, "set": set, "priors": priors, **more}
    how, options, line = fit_options("calibrate", calibration.CalibrationOptions, given)
    calibration.parameters_for(options)

    def make(_: Workspace) -> Calibration:
        how.say(
            f"Sampling {options.chains} chains of the climate's posterior. This takes a few minutes."
        )
        return Calibration(calibration.calibrate(options, not how.quiet, command=line))

    return stored(how, make)
