"""`fit-growth`: the uncertainty of growth and of carbon intensity, from the record since 1960."""

from typing import Unpack

from bayes_fund.engine.execution import Execution
from bayes_fund.inputs.options import validated
from bayes_fund.inputs.recipes import plain_options
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import Priors, SamplerOptions, Settings
from bayes_fund.results.growth_fit import GrowthFit
from bayes_fund.storage.workspace import Workspace


def fit_growth(
    *, set: Settings | None = None, priors: Priors | None = None, **more: Unpack[SamplerOptions]
) -> GrowthFit:
    """Sample the posterior of growth, for `run(growth=out)`. `draws` counts per chain."""
    from bayes_fund.inference.growth import fit

    how, given = Execution.split({"set": set, "priors": priors, **more})
    fields = list(fit.GrowthOptions.model_fields)
    options = validated(fit.GrowthOptions, plain_options(given, fields, "option"))
    fit.parameters_for(options)
    line = command_line("fit-growth", given | {"seed": options.seed})

    def make(_: Workspace) -> GrowthFit:
        how.say(
            f"Sampling {options.chains} chains on the record to 2018, then to {fit.EARLY_END} as a "
            "check. This takes a few minutes."
        )
        return GrowthFit(fit.fit(options, not how.quiet, command=line))

    return stored(how, make)
