"""`fit-damages`: aggregate damage functions, fitted and weighed."""

import os
from typing import Unpack

import pandas as pd

from bayes_fund.engine.execution import Execution
from bayes_fund.errors import collected_warnings
from bayes_fund.inputs.options import validated
from bayes_fund.inputs.recipes import IN_MEMORY
from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import Estimates, FitKeywords, Forms, Likelihood, Pooling, Select
from bayes_fund.readers.estimates import read_estimates
from bayes_fund.results.damage_fit import DamageFit
from bayes_fund.storage.workspace import Workspace


@documented
def fit_damages(
    data: Estimates = "tol2019",
    *,
    likelihood: Likelihood = "normal",
    pooling: Pooling = "none",
    forms: Forms = (),
    select: Select = (),
    **more: Unpack[FitKeywords],
) -> DamageFit:
    """Fit forms of damage function, yours included, and weigh them, for use as `run(damage=out)`.

    Returns
    -------
    DamageFit
        Each form's posterior and weight. A curve gives the loss in % of GDP for warming in °C.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> fit = bf.fit_damages("tol2024", likelihood="student_t", out="my_damages")
    >>> weights = fit.weights
    >>> parameters = fit.summary()
    """
    chosen = [forms] if isinstance(forms, str) else list(forms)
    kept = [select] if isinstance(select, str) else list(select or ())
    source = data if isinstance(data, pd.DataFrame) else os.fspath(data)
    name = f"{IN_MEMORY}.csv" if isinstance(source, pd.DataFrame) else source
    asked = {"data": name, "likelihood": likelihood, "pooling": pooling}
    how, given = Execution.split({**asked, "forms": chosen, "select": kept, **more})
    with collected_warnings() as doubts:
        estimates = read_estimates(source, kept, weighed=pooling != "study")
    from bayes_fund.inference.damages import damage_fit

    options = validated(damage_fit.FitOptions, {k: x for k, x in given.items() if x is not None})
    damage_fit.chosen_forms(estimates, options)
    doubts += damage_fit.about_studies(estimates, options)
    line = command_line("fit-damages", given | {"seed": options.seed})

    def make(_: Workspace) -> DamageFit:
        return DamageFit(
            damage_fit.fit_all(estimates, options, how.say, command=line, warnings=doubts)
        )

    return stored(how, make)
