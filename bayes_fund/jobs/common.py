"""The steps of each job, shared by the command line and the Python functions."""

import atexit
import contextlib
import shlex
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from bayes_fund.analysis import decomposition
from bayes_fund.analysis.base import StoredResult
from bayes_fund.analysis.decomposition import Decomposition, Design
from bayes_fund.analysis.fits import Calibration, DamageFit
from bayes_fund.analysis.run import Result
from bayes_fund.engine.execution import Execution, compute
from bayes_fund.engine.record import write_run
from bayes_fund.engine.workers import Batch, Job, split
from bayes_fund.errors import BayesFundWarning, unknown, warn
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.options import plain_options, validated
from bayes_fund.inputs.priors import normalised_settings
from bayes_fund.inputs.registry import custom_curves
from bayes_fund.paper import reproduction
from bayes_fund.paper.reproduction import Reproduction
from bayes_fund.readers.estimates import read_estimates
from bayes_fund.storage.stored import IN_MEMORY_BYTES, RESULT, attributes, open_result
from bayes_fund.storage.workspace import Workspace, workspace

type Given = Mapping[str, Any]

HEADROOM = 8 * 2**20  # for the tables and the report


def repeat(messages: Iterable[str]) -> None:
    for message in messages:
        warn(message)


def command_line(command: str, given: Given) -> str:
    """The command that repeats a job."""
    parts = ["bayes-fund", command]
    for key, value in given.items():
        flag = "--form" if key == "forms" else "--" + key.replace("_", "-")
        if key == "set" and value:
            value = [f"{name}={x!r}" for name, x in normalised_settings(value).items()]
        if key == "priors" and isinstance(value, Mapping):
            value = "PRIORS_GIVEN_IN_PYTHON.toml"
        if value is True or (key, value is None) == ("bound", True):
            parts.append(flag if value else "--no-bound")
        elif value is not None and value is not False:
            several = isinstance(value, Iterable) and not isinstance(value, str)
            parts += [word for x in (value if several else [value]) for word in (flag, str(x))]
    return shlex.join(parts)


@contextlib.contextmanager
def _folder(how: Execution) -> Iterator[Workspace]:
    """The user's folder, or a temporary one that lasts as long as a large result may need it."""
    out = how.out or Path(tempfile.mkdtemp(prefix="bayes-fund-"))
    try:
        with workspace(out, how.force) as space:
            yield space
    finally:
        if how.out is None:
            on_disk = (out / RESULT).exists() and (out / RESULT).stat().st_size >= IN_MEMORY_BYTES
            atexit.register(shutil.rmtree, out, True) if on_disk else shutil.rmtree(out, True)


def _stored[R: StoredResult](how: Execution, make: Callable[[Workspace], R]) -> R:
    """Claim the folder first, so that a clash is found before the work and not after it."""
    with _folder(how) as space:
        result = make(space)
        if how.out:
            space.require_space(result.tree.nbytes + HEADROOM)
            with space.publishing() as folder:
                result._write(folder, not how.no_report)
    repeat(result.warnings)
    return result


def _job(command: str, given: Given) -> tuple[Execution, Job, str]:
    how, given = Execution.split(given)
    experiment = prepare(given)
    custom = custom_curves(experiment.damages.forms if experiment.damages else ())
    line = command_line(command, given | {"seed": experiment.options.seed})
    return how, Job(experiment, custom), line


def run(given: Given) -> Result:
    how, job, line = _job("run", given)
    options = job.experiment.options
    batches = [Batch(x) for x in split(0 if options.best_guess else options.draws, how.batch_size)]
    with _folder(how) as space:
        simulator = compute(job, batches, "run", how, space)
        space.require_space(
            sum(path.stat().st_size for path in space.work.glob("*.npz")) + HEADROOM
        )
        with space.publishing() as folder:
            write_run(
                folder / RESULT, simulator, (space.get(batch.name) for batch in batches), line
            )
            result = Result(open_result(folder))
            if how.out:
                result._write_companions(folder, not how.no_report)
            cautions, on_disk = result.warnings, (folder / RESULT).stat().st_size >= IN_MEMORY_BYTES
            result.tree.close()
        if on_disk:
            result.tree = open_result(space.out)
    repeat(cautions)
    return result


def decompose(given: Given) -> Decomposition:
    how, job, line = _job("decompose", given)
    design = Design.of(job.experiment, how.batch_size)

    def make(space: Workspace) -> Decomposition:
        draws, samples = job.experiment.options.draws, len(design.varying) + 2
        how.say(
            f"This takes {draws * samples:,} model runs: {draws:,} draws × ({samples - 2} groups + 2)."
        )
        simulator = compute(job, design.batches(), "decompose", how, space)
        return Decomposition(decomposition.build_tree(design, space, simulator, line))

    return _stored(how, make)


def fit_damages(given: Given) -> DamageFit:
    how, given = Execution.split(given)
    with warnings.catch_warnings(record=True, action="always", category=BayesFundWarning) as caught:
        data = read_estimates(given["data"])
    doubts = [str(warning.message) for warning in caught if warning.category is BayesFundWarning]
    from bayes_fund.inference.damages import damage_fit

    options = validated(damage_fit.FitOptions, {k: x for k, x in given.items() if x is not None})
    damage_fit.chosen_forms(data, options)
    line = command_line("fit-damages", given | {"seed": options.seed})
    return _stored(
        how,
        lambda _: DamageFit(
            damage_fit.fit_all(data, options, how.say, command=line, warnings=doubts)
        ),
    )


def calibrate(given: Given) -> Calibration:
    from bayes_fund.inference.climate import calibration

    how, given = Execution.split(given)
    fields = list(calibration.CalibrationOptions.model_fields)
    options = validated(calibration.CalibrationOptions, plain_options(given, fields, "option"))
    calibration.parameters_for(options)
    line = command_line("calibrate", given | {"seed": options.seed})

    def make(_: Workspace) -> Calibration:
        how.say(
            f"Sampling {options.chains} chains of the climate's posterior. This takes a few minutes."
        )
        return Calibration(calibration.calibrate(options, not how.quiet, command=line))

    return _stored(how, make)


def reproduce(given: Given) -> Reproduction:
    how, given = Execution.split(given)
    for key in set(given) - {"draws", "seed", "title"}:
        raise unknown("option", key, ["draws", "seed", "title", *Execution.model_fields])
    options = prepare({"model": "fund39n", **given}).options
    shared = {"draws": options.draws, "seed": options.seed}

    def make(_: Workspace) -> Reproduction:
        planned, summaries, sectors = dict(reproduction.runs()), {}, None
        for k, (label, own) in enumerate(planned.items(), 1):
            how.say(f"Running {label} ({k} of {len(planned)})")
            with warnings.catch_warnings(action="ignore", category=BayesFundWarning):
                result = run(own | shared | {"workers": how.workers, "quiet": True})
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
        return Reproduction(reproduction.build_tree(summaries, sectors, attrs))

    return _stored(how, make)
