"""`reproduce`: the paper's results beside ours."""

import warnings
from typing import Any, Unpack

import pandas as pd

from bayes_fund.engine.execution import Execution
from bayes_fund.errors import BayesFundWarning, unknown
from bayes_fund.inputs.experiment import prepare
from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import ReproduceKeywords
from bayes_fund.jobs.run import run
from bayes_fund.paper import readings, reproduction
from bayes_fund.results.reproduction import Reproduction
from bayes_fund.storage.stored import attributes
from bayes_fund.storage.workspace import Workspace


@documented
def reproduce(**keywords: Unpack[ReproduceKeywords]) -> Reproduction:
    """Compute Hwang and Tol's tables, figures and claims with `fund39n`, beside their own.

    Returns
    -------
    Reproduction
        Our figures and theirs, in US$ per tonne of CO2.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> found = bf.reproduce(draws=1000)
    >>> scores = found.summary()
    >>> claims = found.table("claims")
    """
    how, given = Execution.split(keywords)
    foreign = sorted(set(given) - {"draws", "seed", "title"})
    if foreign:
        raise unknown("option", foreign[0], ["draws", "seed", "title", *Execution.model_fields])
    options = prepare({"model": "fund39n", **given}).options
    shared: dict[str, Any] = {"draws": options.draws, "seed": options.seed}

    def make(_: Workspace) -> Reproduction:
        planned, summaries, sectors = dict(reproduction.runs()), {}, None
        for k, (label, own) in enumerate(planned.items(), 1):
            own |= {"workers": how.workers, "quiet": True, "sectors": ()}
            how.say(f"Running {label} ({k} of {len(planned)})")
            with warnings.catch_warnings(action="ignore", category=BayesFundWarning):
                result = run(**own | shared)
            summaries[label] = result.summary()
            sectors = result.sector_summary() if label == "sectoral" else sectors
        counts = pd.concat(summaries).query("code == 'WLD'")[["n_bounded", "n_failed"]].max()
        caution = (
            f"In any one run, up to {counts.n_bounded} draws were clipped at ±200 and "
            f"{counts.n_failed} were not finite. result.nc has the counts."
        )
        attrs = attributes(
            "reproduction",
            unit=f"{reproduction.PRICE_YEAR} US$/tCO2",
            config=shared | {"title": options.title},
            command=command_line("reproduce", given | shared),
            warnings=[caution] if counts.any() else [],
        )
        how.say("Trying the other readings of the paper")
        return Reproduction(reproduction.build_tree(summaries, sectors, readings.costs(), attrs))

    return stored(how, make)
