"""`fit-damages`: aggregate damage functions, fitted and weighed."""

import os
from collections.abc import Iterable
from typing import Literal, Unpack

import pandas as pd

from bayes_fund.engine.execution import Execution
from bayes_fund.errors import collected_warnings
from bayes_fund.inputs.options import validated
from bayes_fund.inputs.recipes import IN_MEMORY
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import SamplerOptions, Table
from bayes_fund.readers.estimates import read_estimates
from bayes_fund.results.damage_fit import DamageFit
from bayes_fund.storage.workspace import Workspace


def fit_damages(
    data: Table = "tol2019",
    *,
    likelihood: Literal["normal", "student_t"] = "normal",
    pooling: Literal["none", "study"] = "none",
    forms: Iterable[str] = (),
    select: str | Iterable[str] = (),
    **more: Unpack[SamplerOptions],
) -> DamageFit:
    """Fit the damage forms (by default all, the user's included) and weigh them by evidence.

    `data` is "tol2019", "tol2024", "howard_sterner", a file or a DataFrame, of which `select`
    keeps the rows with COLUMN=VALUE. With `pooling="study"`, a study's estimates share an error,
    and the scatter grows with warming. `draws` counts per chain.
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
