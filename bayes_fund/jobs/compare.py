"""`compare`: why two figures differ, as a bridge of real runs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np
import xarray as xr

from bayes_fund.analysis import effects, statistics
from bayes_fund.analysis.base import scrambles_of
from bayes_fund.analysis.worlds import MEDIAN_WARMING
from bayes_fund.engine import record
from bayes_fund.engine.execution import Execution, Session, session
from bayes_fund.engine.simulator import WIDTH
from bayes_fund.engine.workers import Batch, Job, split
from bayes_fund.inputs import bridge
from bayes_fund.inputs.recipes import interventions
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.comparison_ends import Compared, End, ends
from bayes_fund.jobs.keywords import CompareKeywords
from bayes_fund.jobs.shared_draws import Drawn, by_run, refuse, rooted
from bayes_fund.results.comparison import Comparison
from bayes_fund.storage.gathering import gathered
from bayes_fund.storage.netcdf import DRAW_BLOCK
from bayes_fund.storage.workspace import Workspace

VERSION = "version"
SAME_RUN = 1e-4  # how near a replay must come to a stored run's draws


@dataclass(frozen=True)
class Stage:
    """One run of the bridge, and the step that leads to it."""

    step: str
    changes: str
    job: Job
    side: int  # whose discounting rules it has
    source: End | Drawn  # of its draws
    warnings: list[str]
    effects: list[str]  # clauses, as `Drawn.effects` gives them
    median_warming: float


def _alike(a: np.ndarray, b: np.ndarray, tolerance: float) -> bool:
    """Each country within `tolerance` of itself, or a hundredth as much of the largest."""
    floor = tolerance / 100 * np.median(np.nan_to_num(np.abs(a)).max(axis=1))
    return a.shape == b.shape and np.allclose(a, b, tolerance, floor, equal_nan=True)


def _same_draws(a: End | Drawn, b: End | Drawn) -> bool:
    if a is b or a.count != b.count:
        return a is b
    parts = ((a.part("nscc", x), b.part("nscc", x)) for x in split(a.count, DRAW_BLOCK))
    return all(_alike(*pair, 1e-12) for pair in parts)


def _replays(work: Session, job: Job, end: End) -> bool:
    first = end.part("nscc", range(min(WIDTH, end.count)))
    if job.experiment.options.best_guess:
        return _alike(first, work.simulator(job).best_guess()["nscc"][None], SAME_RUN)
    return _alike(first, job.run(Batch(range(len(first)), keep=("nscc",)))["nscc"], SAME_RUN)


def _stages(
    work: Session, a: End, b: End, steps: list[bridge.Step], jobs: list[Job]
) -> list[Stage]:
    """A stored run stands for its end of the bridge. If it no longer replays, that is a step."""
    stages, side = [], 0
    source: End | Drawn
    for k, job in enumerate(jobs):
        name, changes = (steps[k - 1].name, steps[k - 1].changes) if k else ("a", "")
        side |= bool(k) and steps[k - 1].moves_rules
        kept = [end for end, at in ((a, 0), (b, len(steps))) if at == k and end.stored is not None]
        if kept and (len(kept) == 2 or (steps and _replays(work, job, kept[0]))):
            source, warnings = kept[0], kept[0].warnings
        else:
            source = Drawn.of(work, job, f"stage{k}", f"{k + 1} of {len(jobs)}: {name}", "nscc")
            warnings = job.experiment.warnings
        stages.append(
            Stage(name, changes, job, side, source, warnings, source.effects, source.median_warming)
        )
    words = "{} was stored with other code, data or fits than today's"
    if a.stored is not None and not _same_draws(a, stages[0].source):
        rerun = replace(stages[0], step=VERSION, changes=words.format(a.name))
        stages[:1] = [replace(stages[0], source=a), rerun]
    if b.stored is not None and not _same_draws(b, stages[-1].source):
        taken = any(stage.step == VERSION for stage in stages)
        step = f"{VERSION}_of_b" if taken else VERSION
        stages.append(replace(stages[-1], step=step, changes=words.format(b.name), source=b))
    return stages


def _batches(stage: Stage, pairs: list[tuple[str, str]]) -> Iterator[Arrays]:
    """Its costs within its own bound, under its side of each pair of rules."""
    options = stage.job.experiment.options
    rules = [options.discount.index(pair[stage.side]) for pair in pairs]
    for draws in split(stage.source.count, DRAW_BLOCK):
        raw = stage.source.part("nscc", draws)[..., rules]
        yield {"nscc": statistics.bounded(raw, None if options.best_guess else options.bound)}


def _tree(
    space: Workspace,
    stages: list[Stage],
    names: list[str],
    pairs: list[tuple[str, str]],
    notes: list[str],
    line: str,
) -> xr.DataTree:
    first, last = stages[0].job.experiment, stages[-1].job.experiment
    labels = {dim: record.coordinates(first)[dim] for dim in record.CASE}
    labels["discount"] = [x if x == y else f"{x} to {y}" for x, y in pairs]
    groups, about = {}, []
    for k, stage in enumerate(stages):
        options, count = stage.job.experiment.options, stage.source.count
        batches = _batches(stage, pairs)
        draws = gathered(space, batches, count, lambda _: ("draw", *record.CASE), len(stages))
        groups[f"stage_{k}"] = xr.Dataset(draws, labels)
        scrambles = scrambles_of(options.model_dump())
        about.append(
            {
                "step": stage.step,
                "changes": stage.changes,
                "scrambles": scrambles,
                MEDIAN_WARMING: stage.median_warming,
                "sample": [options.seed, scrambles, count],
                "config": options.model_dump(mode="json"),
            }
        )
    sides = {"A": stages[0], "B": stages[-1]}
    warnings = by_run({side: stage.warnings for side, stage in sides.items()})
    warnings += effects.warning({side: stage.effects for side, stage in sides.items()})
    words = {rule.spec: rule.description for x in (first, last) for rule in x.rules}
    rules = [words[x] if x == y else f"{words[x]} in A, and {words[y]} in B" for x, y in pairs]
    both = {"A": first, "B": last}
    assumed = {side: x.damages.attributes.get("assumptions") for side, x in both.items()}
    units = dict.fromkeys(map(record.unit, both.values()))
    if len(units) > 1:
        warnings.append(_bases(first.options.income_basis))
    attributes = record.run_attributes(
        "comparison",
        first,
        line,
        names=names,
        stages=about,
        pairs=pairs,
        assumptions="; ".join(f"{x} in {side}" for side, x in assumed.items() if x),
    )
    return rooted(
        attributes | {"unit": min(units, key=len)},
        groups,
        rules=dict(zip(labels["discount"], rules, strict=True)),
        notes=[*notes, *dict.fromkeys([*first.notes, *last.notes])],
        warnings=warnings,
        interventions=dict(
            interventions(first.options).items() & interventions(last.options).items()
        ),
    )


def _bases(basis: str) -> str:
    ppp, market = ("A", "B") if basis == "ppp" else ("B", "A")
    return (
        f"{ppp} counts incomes and losses at purchasing power parity, and {market} at market "
        "exchange rates. The step income_basis is that change of measure."
    )


@documented
def compare(a: Compared, b: Compared, **keywords: Unpack[CompareKeywords]) -> Comparison:
    """Explain why two figures differ, by a bridge of runs from `a` to `b` on the same draws.

    Each step of the bridge changes one group of options. The keywords apply to both ends.

    Returns
    -------
    Comparison
        The difference and its steps, in US$ of `price_year` per tonne of `gas`.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> curve = bf.run(damage="howard_sterner", draws=1000)
    >>> bridge = bf.compare("posterior", curve, draws=1000)
    >>> difference = bridge.summary("World")
    >>> bridge.steps("World").step.unique().tolist()
    ['damages']
    """
    how, given = Execution.split(keywords)
    refuse("compare", given, "model")
    start, goal, pairs, notes = ends(a, b, given)
    steps = bridge.steps(start.side, goal.side)
    jobs = [Job(x) for x in (start.side.experiment(), *(step.experiment for step in steps))]
    line = command_line("compare", given, start.name, goal.name)

    def make(space: Workspace) -> Comparison:
        for note in notes:
            how.say(note)
        with session("compare", jobs, how, space) as work:
            stages = _stages(work, start, goal, steps, jobs)
        return Comparison(_tree(space, stages, [start.name, goal.name], pairs, notes, line))

    return stored(how, make)
