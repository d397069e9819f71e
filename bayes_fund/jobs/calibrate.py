"""`calibrate`: the climate, conditioned on observations."""

from typing import Unpack

from bayes_fund.engine.execution import Execution
from bayes_fund.inputs.options import validated
from bayes_fund.inputs.recipes import plain_options
from bayes_fund.jobs.common import command_line, stored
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

    how, given = Execution.split({"model": model, "set": set, "priors": priors, **more})
    fields = list(calibration.CalibrationOptions.model_fields)
    options = validated(calibration.CalibrationOptions, plain_options(given, fields, "option"))
    calibration.parameters_for(options)
    line = command_line("calibrate", given | {"seed": options.seed})

    def make(_: Workspace) -> Calibration:
        how.say(
            f"Sampling {options.chains} chains of the climate's posterior. This takes a few minutes."
        )
        return Calibration(calibration.calibrate(options, not how.quiet, command=line))

    return stored(how, make)
