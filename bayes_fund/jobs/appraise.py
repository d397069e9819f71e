"""`appraise`: the present value of a schedule of emissions."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import effects, statistics, yearly
from bayes_fund.dynamics.present_value import costs_and_weights
from bayes_fund.engine import record
from bayes_fund.engine.execution import Execution, session
from bayes_fund.engine.workers import Job
from bayes_fund.errors import InputError, collected_warnings
from bayes_fund.inputs.experiment import YEAR_RANGE, Experiment, Pulse, experiment_of
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.recipes import TABLE_OPTIONS, resolve_options
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import command_line, stored
from bayes_fund.jobs.keywords import AppraiseKeywords, BaseYear, Table
from bayes_fund.jobs.shared_draws import Drawn, by_run, frames_in, refuse, rooted
from bayes_fund.readers.choosing.selection import Selection
from bayes_fund.readers.schedules import Schedule, read_schedule
from bayes_fund.results.appraisal import Appraisal
from bayes_fund.storage.gathering import gathered
from bayes_fund.storage.workspace import Workspace

MOST_EXACT = 12  # years of one gas. A longer schedule takes a pulse every `SPACING` years
SPACING = 5


@dataclass(frozen=True)
class Stream:
    """One gas of a schedule."""

    experiment: Experiment
    tonnes: dict[int, float]
    pulses: list[int]
    base_year: int

    @classmethod
    def of(cls, options: Options, tonnes: dict[int, float], base: int, frames: Any) -> "Stream":
        years = sorted(tonnes)
        first, last = years[0], years[-1]
        grid = sorted({*range(first, last - SPACING // 2, SPACING), last})
        pulses = years if len(years) <= max(MOST_EXACT, len(grid)) else grid
        options = options.model_copy(update={"year": tuple(dict.fromkeys([*pulses, base]))})
        return cls(experiment_of(options, frames), tonnes, pulses, base)

    @property
    def own_pulses(self) -> list[Pulse]:
        return [Pulse(self.experiment.options.gas, year) for year in self.pulses]

    def valued(self, run: Drawn, outputs: Arrays, bounded: bool) -> Arrays:
        """By draw: the `value` of all its years, the world's for a tonne `by_year`, and if `clipped`.

        A year's cost is bounded as `run` would, then discounted to the base year.
        """
        experiment, in_run = self.experiment, run.job.experiment.pulses
        own = [in_run.index(pulse) for pulse in self.own_pulses]
        raw, weight = experiment.prices * outputs["cost"][:, :, own], outputs["weight"]
        costs = statistics.bounded(raw, experiment.options.bound if bounded else None)
        base = weight[:, :, [[x.year for x in in_run].index(self.base_year)]]
        discounted, shares = costs * weight[:, :, own] / base, np.eye(len(own))
        if self.pulses != sorted(self.tonnes):
            shares = yearly.interpolated(self.pulses, shares, sorted(self.tonnes))
        tonnes = np.array([self.tonnes[year] for year in sorted(self.tonnes)])
        return {
            "value": np.einsum("dcpr,p->dcr", discounted, tonnes @ shares),
            "by_year": np.einsum("dpr,yp->dyr", discounted.sum(axis=1), shares),
            "clipped": (np.isfinite(raw) & (raw != costs)).any(axis=(1, 2, 3)),
        }

    def batches(self, run: Drawn) -> Iterator[Arrays]:
        """Its draws, valued a batch at a time since their costs are large."""
        for draws in run.ranges:
            outputs = {name: run.part(name, draws) for name in ("cost", "weight")}
            yield self.valued(run, outputs, bounded=bool(run.batches))


def _shared_jobs(streams: dict[str, Stream]) -> dict[tuple[str, ...], Job]:
    """By the gases that it serves. One run serves all, unless methane's ozone changes the model."""
    alike: dict[str, list[str]] = {}
    for gas, stream in streams.items():
        alike.setdefault(repr(stream.experiment.structure(1)), []).append(gas)
    jobs = {}
    for gases in alike.values():
        first = streams[gases[0]]
        pulses = [pulse for gas in gases for pulse in streams[gas].own_pulses]
        if all(pulse.year != first.base_year for pulse in pulses):
            pulses.append(Pulse(gases[0], first.base_year))  # only for that year's discount weight
        jobs[tuple(gases)] = Job(first.experiment.with_pulses(pulses), costs_and_weights)
    return jobs


def _schedule(file: Table, given: dict[str, Any]) -> tuple[Schedule, list[str], list[str]]:
    """With its warnings, and the choices of --select that are left for the other tables.

    A choice goes to the schedule if it has that column. With no other table, all do.
    """
    source = file if isinstance(file, pd.DataFrame) else Path(file)
    others = [key for key in TABLE_OPTIONS if given.get(key) is not None]
    selection = Selection.parse(given.get("select") or [], ["data", *others])
    with collected_warnings() as doubts:
        schedule = read_schedule(source, selection)
    return schedule, doubts, selection.left_over()


def _in_time(schedule: Schedule, first: int) -> tuple[Schedule, list[str]]:
    """Without the years before the model's `first`, and a warning that names them."""
    early = sorted({year for tonnes in schedule.values() for year in tonnes if year < first})
    if not early:
        return schedule, []
    kept = {
        gas: {year: x for year, x in tonnes.items() if year >= first}
        for gas, tonnes in schedule.items()
        if max(tonnes) >= first
    }
    if not kept:
        raise InputError(
            f"The schedule starts in {early[0]}, and ends before this model's first year, {first}."
        )
    years = ", ".join(map(str, early)) if len(early) <= 4 else f"{early[0]} to {early[-1]}"
    return kept, [
        f"The schedule's emissions in {years} were left out: the model begins in {first}."
    ]


def _check_years(schedule: Schedule, base: object, options: Options) -> None:
    first, last = YEAR_RANGE[options.places][0], options.last_year
    if (
        isinstance(base, bool)
        or not isinstance(base, int | np.integer)
        or not first <= base <= last
    ):
        raise InputError(f"--base-year must be a year from {first} to {last}, not {base!r}.")
    years = sorted({year for tonnes in schedule.values() for year in tonnes})
    if years[-1] > last:
        raise InputError(
            f"The schedule runs to {years[-1]}, past the horizon, {last}. Shorten it, or give a "
            f"--last-year of up to {YEAR_RANGE[options.places][1]}."
        )


def _tree(
    space: Workspace, runs: dict[str, tuple[Stream, Drawn]], doubts: list[str], line: str
) -> xr.DataTree:
    streams = {gas: stream for gas, (stream, _) in runs.items()}
    first, first_run = next(iter(runs.values()))  # all gases are valued in one world
    experiment = first.experiment
    labels = {dim: record.coordinates(experiment)[dim] for dim in ("country", "discount")}
    dims, labels["gas"] = ("gas", "draw", "country", "discount"), list(runs)
    sums = {gas: np.zeros((2, len(x.tonnes), len(experiment.rules))) for gas, x in streams.items()}
    clipped = dict.fromkeys(runs, 0)

    def values() -> Iterator[Arrays]:
        """Of each batch. On the way it counts what was clipped, and adds up each year's tonne."""
        for batch in zip(*(stream.batches(run) for stream, run in runs.values()), strict=True):
            for gas, x in zip(runs, batch, strict=True):
                sums[gas] += np.nansum(x["by_year"], axis=0), (~np.isnan(x["by_year"])).sum(axis=0)
                clipped[gas] += x["clipped"].sum()
            yield {"value": np.stack([x["value"] for x in batch])}

    guesses = [
        stream.valued(run, {name: x[None] for name, x in run.guess.items()}, bounded=False)["value"]
        for stream, run in runs.values()
    ]
    groups = {
        "draws": xr.Dataset(gathered(space, values(), first_run.count, lambda _: dims), labels),
        "best_guess": xr.Dataset({"value": (dims, np.stack(guesses))}, labels),
    }
    entries = [
        (gas, year, x.tonnes[year]) for gas, x in streams.items() for year in sorted(x.tonnes)
    ]
    gases, years, tonnes = map(list, zip(*entries, strict=True))
    with np.errstate(invalid="ignore"):
        per_tonne = np.concatenate([total / count for total, count in sums.values()])
    groups["schedule"] = xr.Dataset(
        {
            "gas": ("entry", gases),
            "year": ("entry", years),
            "tonnes": ("entry", tonnes),
            "per_tonne": (("entry", "discount"), per_tonne),
            "interpolated": (
                "entry",
                [year not in streams[gas].pulses for gas, year, _ in entries],
            ),
        },
        {"discount": labels["discount"]},
    )
    warnings = {gas: x.experiment.warnings for gas, (x, _) in runs.items()}
    for gas, count in clipped.items():
        if count:
            warnings[gas].append(
                f"In {count:,} of {first_run.count:,} draws a country's cost per tonne was "
                f"clipped at ±{streams[gas].experiment.options.bound:g}. --no-bound lifts that."
            )
    attributes = record.run_attributes(
        "appraisal",
        experiment,
        line,
        base_year=first.base_year,
        median_warming=first_run.median_warming,
    )
    unit = attributes["unit"].replace(f"/t{experiment.options.gas}", "")
    return rooted(
        attributes | {"unit": unit},
        groups,
        warnings=doubts + by_run(warnings) + effects.warning({"": first_run.effects}, "this value"),
    )


@documented
def appraise(
    file: Table, *, base_year: BaseYear = None, **keywords: Unpack[AppraiseKeywords]
) -> Appraisal:
    """Find the present value of the harm that a schedule of emissions does to each country.

    The schedule is a file or a DataFrame.

    Returns
    -------
    Appraisal
        Present values in `base_year`, in US$ of `price_year`. Harm avoided is negative.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> import pandas as pd
    >>> cuts = pd.DataFrame({"year": [2030, 2031], "gas": "CO2", "tonnes": [-2e6, -3e6]})
    >>> value = bf.appraise(cuts, damage="howard_sterner", draws=1000)
    >>> value.unit
    '2020 US$'
    >>> bool((value.summary("World")["mean"] < 0).all())
    True
    """
    how, given = Execution.split(keywords)
    refuse("appraise", given, "year", "gas")
    schedule, doubts, select = _schedule(file, given)
    options = resolve_options(given | {"select": select or None})
    base = Options().year[0] if base_year is None else base_year
    schedule, early = _in_time(schedule, YEAR_RANGE[options.places][0])
    doubts += early
    _check_years(schedule, base, options)
    streams = {
        gas: Stream.of(options.model_copy(update={"gas": gas}), tonnes, int(base), frames_in(given))
        for gas, tonnes in sorted(schedule.items(), key=lambda x: (x[0] != "CO2", x[0]))
    }
    line = command_line("appraise", given | {"base_year": base, "seed": options.seed}, file)

    def make(space: Workspace) -> Appraisal:
        jobs, drawn = _shared_jobs(streams), dict[str, Drawn]()
        with session("appraise", list(jobs.values()), how, space) as work:
            for gases, job in jobs.items():
                run = Drawn.of(work, job, gases[0], ", ".join(gases), "cost", "weight")
                drawn |= dict.fromkeys(gases, run)
        runs = {gas: (stream, drawn[gas]) for gas, stream in streams.items()}
        return Appraisal(_tree(space, runs, doubts, line))

    return stored(how, make)
