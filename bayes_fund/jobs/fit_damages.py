"""`fit-damages`: aggregate damage functions, fitted and weighed."""

import os
from collections.abc import Iterable
from typing import Literal, Unpack

from bayes_fund.engine.execution import Execution
from bayes_fund.errors import collected_warnings
from bayes_fund.inputs.options import validated
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import (
    File,
    SamplerOptions,
)
from bayes_fund.readers.estimates import read_estimates
from bayes_fund.results.damage_fit import DamageFit
from bayes_fund.storage.workspace import Workspace


def fit_damages(
    data: File = "tol2019",
    *,
    likelihood: Literal["normal", "student_t"] = "normal",
    forms: Iterable[str] = (),
    **more: Unpack[SamplerOptions],
) -> DamageFit:
    """Fit the damage forms (by default all, the user's included) and weigh them by evidence.

    `data` is "tol2019", "tol2024", "howard_sterner" or a file. `draws` counts per chain.
    """
    chosen = [forms] if isinstance(forms, str) else list(forms)
    asked = {"data": os.fspath(data), "likelihood": likelihood, "forms": chosen, **more}
    how, given = Execution.split(asked)
    with collected_warnings() as doubts:
        estimates = read_estimates(given["data"])
    from bayes_fund.inference.damages import damage_fit

    options = validated(damage_fit.FitOptions, {k: x for k, x in given.items() if x is not None})
    damage_fit.chosen_forms(estimates, options)
    line = command_line("fit-damages", given | {"seed": options.seed})

    def make(_: Workspace) -> DamageFit:
        return DamageFit(
            damage_fit.fit_all(estimates, options, how.say, command=line, warnings=doubts)
        )

    return stored(how, make)
