"""`atlas`: every country, gas, decade, rule and body of evidence, in one page and one table."""

from collections.abc import Iterable, Sequence
from typing import Any, Unpack

import numpy as np
import xarray as xr

from bayes_fund.analysis import cautions, effects
from bayes_fund.analysis.atlas import DIMS, KEPT, opening_year
from bayes_fund.analysis.worlds import MEDIAN_WARMING
from bayes_fund.dynamics.costs_by_rule import costs_by_rule
from bayes_fund.engine import record
from bayes_fund.engine.execution import Execution, session
from bayes_fund.engine.workers import Job
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs import wording
from bayes_fund.inputs.experiment import GASES, Pulse
from bayes_fund.inputs.experts import expert_rules, median_rule
from bayes_fund.inputs.options import Options, validated
from bayes_fund.inputs.recipes import interventions, resolve_options
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.jobs.atlas_stages import EXPERTS, AtlasStage, carry_out
from bayes_fund.jobs.bodies import (
    about_bodies,
    body_experiments,
    body_names,
    pool_weights,
    weight_flags,
)
from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import AtlasKeywords, Bodies, Weight
from bayes_fund.jobs.shared_draws import by_run, refuse, rooted
from bayes_fund.readers.places import WORLD
from bayes_fund.results.atlas import Atlas
from bayes_fund.storage.workspace import Workspace

USUAL_GASES = ("CO2", "CH4", "N2O")
USUAL_RULES = (
    *(
        f"ramsey:{rate},{aversion}"
        for rate in (0, 0.005, 0.01, 0.02, 0.03)
        for aversion in (1, 1.5, 2)
    ),
    *("epa:1.5", "epa:2.0", "epa:2.5"),
    *("constant:0.02", "constant:0.03", "constant:0.05"),
)
USUAL_CASES = {"year": "2020:2080:10", "discount": USUAL_RULES}
MOST_ROWS = 2**20 - 1  # all that a spreadsheet opens, and it keeps the page under 10 MB
MOST_SHARED_BYTES = 6 * 2**30  # of draws on disk. Past it, the gases take turns, which is slower


def _gases(given: str | Sequence[str] | None) -> list[str]:
    """In their usual order, so that CO2, which alone is bounded, comes first."""
    names = USUAL_GASES if given is None else [given] if isinstance(given, str) else given
    if not names:
        raise InputError("Name at least one --gas.")
    return sorted({choose("gas", name, GASES) for name in names}, key=list(GASES).index)


def _stages(names: Sequence[str], given: dict[str, Any]) -> list[AtlasStage]:
    """One for all gases or one for each, and a last one for the experts' rules."""
    given = dict(given)
    gases = _gases(given.pop("gas", None))
    cases = {key: given.pop(key, None) for key in USUAL_CASES}
    asked = validated(Options, USUAL_CASES | {key: x for key, x in cases.items() if x is not None})
    years, names = sorted(set(asked.year)), names or resolve_options(given).pool

    def stage(name: str, shared: list[str], years: list[int], rules: Iterable[str]) -> AtlasStage:
        # Any other gas would warn that the bound was not applied to it.
        own = {key: x for key, x in given.items() if key != "bound" or shared[0] == gases[0]}
        instead = {"gas": shared[0], "year": tuple(years), "discount": tuple(rules)}
        experiments = body_experiments("atlas", names, own, **instead)
        pulses = [Pulse(gas, year) for gas in shared for year in years]
        jobs = {body: Job(x.with_pulses(pulses), costs_by_rule) for body, x in experiments.items()}
        return AtlasStage(name, jobs)

    stages = [stage("gases", gases, years, asked.discount)]
    first = stages[0].first
    rows = (1 + len(first.places.codes)) * len(first.pulses) * len(first.rules) * (1 + len(names))
    if rows > MOST_ROWS:
        raise InputError(
            f"This atlas would have {rows:,} rows, over the limit of {MOST_ROWS:,}. Ask for fewer "
            "years, rules, gases or bodies of evidence."
        )
    if first.options.best_guess:
        raise InputError("`atlas` needs draws: take best_guess out of the recipe.")
    # Ozone is a sector of methane alone, which then cannot share a run.
    if len(gases) > 1 and (first.options.ozone or stages[0].bytes_of_draws > MOST_SHARED_BYTES):
        stages = [stage(gas, [gas], years, asked.discount) for gas in gases]
    return [*stages, stage(EXPERTS, gases[:1], [opening_year(years)], expert_rules().index)]


def _warnings(stages: list[AtlasStage], found: list[Arrays], cells: xr.Dataset) -> list[str]:
    """The first stage's effects stand for all, since they are those of the run without a pulse."""
    draws = stages[0].first.options.draws
    doubts, clauses = {}, {}
    for k, name in enumerate(stages[0].jobs):
        label, own = wording.body(name), cells.sel(evidence=name)
        doubts[label] = [x for stage in stages[:-1] for x in stage.experiments[name].warnings]
        if failed := int(own["n_failed"].max()):
            doubts[label].append(
                f"Up to {failed:,} of {draws:,} draws are not finite, and left out."
            )
        clauses[label] = found[0][f"effects{k}"].tolist()
        if (clipped := float(own["share_bounded"].max())) > effects.NOTABLE:
            bound = stages[0].experiments[name].options.bound
            clauses[label].append(
                f"under some rules and years, a country’s cost was clipped at ±{bound:g} in up to "
                f"{clipped:.0%} of draws"
            )
    return by_run(doubts) + effects.warning(clauses, "the figures") + cautions.about_count(draws)


def _tree(
    stages: list[AtlasStage],
    found: list[Arrays],
    weights: dict[str, float],
    doubts: list[str],
    line: str,
) -> xr.DataTree:
    *of_gases, of_experts = stages
    gases = list(dict.fromkeys(x.gas for stage in of_gases for x in stage.first.pulses))
    first, experiments = stages[0].first, stages[0].experiments
    shared = {"code": [WORLD, *first.places.codes], "evidence": [*experiments, wording.POOLED]}
    cases = {key: list(getattr(first.options, key)) for key in ("year", "discount")}
    cells = xr.Dataset(
        {name: (DIMS, np.concatenate([x[name] for x in found[:-1]], axis=1)) for name in KEPT},
        shared | cases | {"gas": gases},
    )
    counts, asked = expert_rules(), of_experts.first.options
    about = {"gas": asked.gas, "year": asked.year[0], "median_rule": median_rule()}
    experts = xr.Dataset(
        {
            "mean": (("code", "rule", "evidence"), found[-1]["mean"], about),
            "experts": ("rule", counts.to_numpy()),
        },
        shared | {"rule": list(counts.index)},
    )
    bodies = about_bodies(experiments, weights)
    attributes = record.run_attributes(
        "atlas",
        first,
        line,
        bodies=bodies,
        median_warming=float(found[0][MEDIAN_WARMING]),
        units={gas: record.unit(first).replace(first.options.gas, gas) for gas in gases},
        assumptions="; ".join(filter(None, (x["assumptions"] for x in bodies.values()))),
    )
    fixed = {name: x for e in experiments.values() for name, x in interventions(e.options).items()}
    warnings = [*doubts, *_warnings(stages, found, cells)]
    groups = {"summary": cells, EXPERTS: experts}
    return rooted(attributes, groups, warnings=warnings, interventions=fixed)


@documented
def atlas(
    *, damage: Bodies = None, weight: Weight = None, **keywords: Unpack[AtlasKeywords]
) -> Atlas:
    """Find every country's cost for each gas, decade, rule of discounting and body of evidence.

    Each cell is what `run` gives for the same options, seed and draws. The report is one page that
    anyone can open.

    Returns
    -------
    Atlas
        Summaries, and no draws, in US$ of `price_year` per tonne of each gas.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> atlas = bf.atlas(gas="CO2", year=2030, damage="howard_sterner", draws=1000)
    >>> brazil = atlas.summary("Brazil")
    >>> atlas.report("atlas.html")
    """
    how, given = Execution.split(keywords)
    refuse("atlas", given, "best_guess")
    names = body_names(damage)
    stages = _stages(names, given)
    options = stages[0].first.options
    weights, doubts = pool_weights(weight, list(stages[0].jobs))
    flags = {"damage": names, "weight": weight_flags(weight), "seed": options.seed}
    line = command_line("atlas", given | flags)

    def make(space: Workspace) -> Atlas:
        jobs = [job for stage in stages for job in stage.jobs.values()]
        shares = np.array(list(weights.values()))
        with session("atlas", jobs, how, space, weights=weights) as work:
            found = [
                carry_out(stage, work, shares, f"Part {k} of {len(stages)} ({stage.name})")
                for k, stage in enumerate(stages, 1)
            ]
        return Atlas(_tree(stages, found, weights, doubts, line))

    return stored(how, make)
