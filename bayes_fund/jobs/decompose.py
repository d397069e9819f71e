"""`decompose`: which groups of parameters make the cost uncertain."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

from bayes_fund.analysis import worlds
from bayes_fund.analysis.sobol import EVIDENCE
from bayes_fund.engine import record
from bayes_fund.engine.execution import Execution, session
from bayes_fund.errors import InputError
from bayes_fund.inputs.experiment import Experiment, prepare
from bayes_fund.inputs.recipes import interventions
from bayes_fund.jobs.bodies import (
    about_bodies,
    body_experiments,
    body_names,
    pool_weights,
    weight_flags,
)
from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.decomposition_design import SobolDesign, designs_for
from bayes_fund.jobs.decomposition_tables import stored_groups
from bayes_fund.jobs.keywords import DecomposedBodies, DecomposeKeywords, Weight
from bayes_fund.jobs.shared_draws import by_run, rooted
from bayes_fund.results.decomposition import Decomposition
from bayes_fund.storage.workspace import Workspace


def _experiments(names: Sequence[str], given: dict[str, Any]) -> dict[str, Experiment]:
    if len(names) > 1:
        found = body_experiments("decompose", names, given)
    else:
        experiment = prepare(given | {"damage": names[0] if names else None})
        found = {experiment.options.damage: experiment}
    # Here the cost curve matters without a tax too, since it values what could be learnt.
    return {
        name: x if x.options.tax else replace(x, abatement=replace(x.abatement, warnings=()))
        for name, x in found.items()
    }


def _groups(designs: Sequence[SobolDesign], several: bool) -> list[str]:
    groups = {group for design in designs for group in design.groups}
    if several and EVIDENCE in groups:
        raise InputError(f"'{EVIDENCE}' is the choice among the bodies. Rename your own sector.")
    return sorted(groups | {EVIDENCE} if several else groups)


def _about_pool(
    experiments: Mapping[str, Experiment], weights: Mapping[str, float], doubts: list[str]
) -> dict[str, Any]:
    """The attributes that must speak for all the bodies."""
    used = {name: x for name, x in experiments.items() if weights[name]}
    return {
        "bodies": about_bodies(experiments, weights),
        "notes": list(dict.fromkeys(note for x in used.values() for note in x.notes)),
        "warnings": [*doubts, *by_run({name: x.warnings for name, x in used.items()})],
        "interventions": {
            name: value for x in used.values() for name, value in interventions(x.options).items()
        },
    }


@documented
def decompose(
    *, damage: DecomposedBodies = None, weight: Weight = None, **keywords: Unpack[DecomposeKeywords]
) -> Decomposition:
    """Find which groups of parameters make the cost uncertain, and what each is worth learning.

    Each body of evidence runs `draws` × (its groups + 2) times. With several bodies, the choice among
    them is the group `evidence`.

    Returns
    -------
    Decomposition
        Sobol' indices: each group's share, from 0 to 1, of the variance of each country's cost.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> found = bf.decompose(damage="howard_sterner", draws=1000)
    >>> world = found.indices().query("code == 'WLD'")
    >>> found.figure("indices", country="India").savefig("india.pdf")
    """
    how, given = Execution.split(keywords)
    names = body_names(damage)
    several = len(names) > 1
    if weight and not several:
        raise InputError("--weight shares the odds among bodies. Name two or more with --damage.")
    experiments = _experiments(names, given)
    weights, doubts = pool_weights(weight, list(experiments))
    designs = designs_for(experiments, weights, how.batch_size)
    groups, first = _groups(designs, several), designs[0].job.experiment
    asked = {"damage": names, "weight": weight_flags(weight), "seed": first.options.seed}
    line = command_line("decompose", given | asked)
    samples = sum(len(design.varying) + 2 for design in designs)
    runs = first.options.draws * samples

    def make(space: Workspace) -> Decomposition:
        how.say(
            f"This takes {runs:,} model runs: {first.options.draws:,} draws × {samples} samples, "
            f"one for each group and two more{', for each body' if several else ''}."
        )
        guesses = []
        with session("decompose", [design.job for design in designs], how, space) as work:
            for k, design in enumerate(designs, 1):
                label = f"{k} of {len(designs)}: {design.body}" if several else "Drawing"
                work.compute(design.job, design.batches(), label)
                guesses.append(work.simulator(design.job).best_guess())
        assumed = (x.job.experiment.damages.attributes.get("assumptions") for x in designs)
        warming = designs[0].read(space, "temperature")
        attributes = record.run_attributes(
            "decomposition",
            first,
            line,
            model_runs=runs,
            median_warming=worlds.median_warming(warming, first.options.last_year),
            assumptions="; ".join(filter(None, assumed)),
        )
        instead = _about_pool(experiments, weights, doubts) if several else {}
        found = stored_groups(designs, guesses, groups, space)
        return Decomposition(rooted(attributes, found, **instead))

    return stored(how, make)
