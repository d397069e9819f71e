"""`fit-growth`: the uncertainty of growth and of carbon intensity, from the record since 1960."""

from typing import Unpack

from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import fit_options, stored
from bayes_fund.jobs.keywords import FitGrowthKeywords
from bayes_fund.results.growth_fit import GrowthFit
from bayes_fund.storage.workspace import Workspace


@documented
def fit_growth(**given: Unpack[FitGrowthKeywords]) -> GrowthFit:
    """Fit the uncertainty of growth to the record since 1960, for use as `run(growth=out)`.

    Returns
    -------
    GrowthFit
        The posterior of the parameters of growth, each in its own unit, with checks of its forecasts.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> fit = bf.fit_growth(draws=1000, out="my_growth")
    >>> parameters = fit.summary()
    >>> coverage = fit.coverage()  # how often its intervals held what came to pass
    """
    from bayes_fund.inference.growth import fit

    how, options, line = fit_options("fit-growth", fit.GrowthOptions, given)
    fit.parameters_for(options)

    def make(_: Workspace) -> GrowthFit:
        how.say(
            f"Sampling {options.chains} chains on the record to 2018, then to {fit.EARLY_END} as a "
            "check. This takes a few minutes."
        )
        return GrowthFit(fit.fit(options, not how.quiet, command=line))

    return stored(how, make)
