"""`fit-growth`: the uncertainty of growth and of carbon intensity, from the record since 1960."""

from typing import Unpack

from bayes_fund.jobs.common import fit_options, stored
from bayes_fund.jobs.keywords import Priors, SamplerOptions, Settings
from bayes_fund.results.growth_fit import GrowthFit
from bayes_fund.storage.workspace import Workspace


def fit_growth(
    *, set: Settings | None = None, priors: Priors | None = None, **more: Unpack[SamplerOptions]
) -> GrowthFit:
    """Sample the posterior of growth, for `run(growth=out)`. `draws` counts per chain."""
    from bayes_fund.inference.growth import fit

    given = {"set": set, "priors": priors, **more}
    how, options, line = fit_options("fit-growth", fit.GrowthOptions, given)
    fit.parameters_for(options)

    def make(_: Workspace) -> GrowthFit:
        how.say(
            f"Sampling {options.chains} chains on the record to 2018, then to {fit.EARLY_END} as a "
            "check. This takes a few minutes."
        )
        return GrowthFit(fit.fit(options, not how.quiet, command=line))

    return stored(how, make)
