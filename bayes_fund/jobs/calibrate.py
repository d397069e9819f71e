"""`calibrate`: the climate, conditioned on observations."""

from typing import Unpack

from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import fit_options, stored
from bayes_fund.jobs.keywords import CalibrateKeywords
from bayes_fund.results.calibration import Calibration
from bayes_fund.storage.workspace import Workspace


@documented
def calibrate(**given: Unpack[CalibrateKeywords]) -> Calibration:
    """Condition the climate on the observations, for use as `run(climate=out)`.

    Returns
    -------
    Calibration
        The posterior of the climate's parameters, each in its own unit, with checks of the fit.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> fit = bf.calibrate(draws=1000, chains=4, out="my_climate")
    >>> parameters = fit.summary()
    >>> checks = fit.convergence()
    """
    from bayes_fund.inference.climate import calibration

    how, options, line = fit_options("calibrate", calibration.CalibrationOptions, given)
    calibration.parameters_for(options)

    def make(_: Workspace) -> Calibration:
        how.say(
            f"Sampling {options.chains} chains of the climate's posterior. This takes a few minutes."
        )
        return Calibration(calibration.calibrate(options, not how.quiet, command=line))

    return stored(how, make)
