"""The steps that all jobs share."""

import atexit
import contextlib
import shlex
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bayes_fund.engine.execution import Execution
from bayes_fund.engine.workers import Job
from bayes_fund.errors import warn
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.options import validated
from bayes_fund.inputs.priors import normalised_settings
from bayes_fund.inputs.recipes import IN_MEMORY, plain_options
from bayes_fund.results.base import StoredResult
from bayes_fund.storage.gathering import reads_from_disk, scratch_files
from bayes_fund.storage.stored import RESULT, open_result, stays_on_disk
from bayes_fund.storage.workspace import Workspace, workspace

if TYPE_CHECKING:  # it would load PyMC for every command
    from bayes_fund.inference.sampling import Sampling

type Given = Mapping[str, Any]


def repeat(messages: Iterable[str]) -> None:
    for message in messages:
        warn(message)


def _named(value: Any) -> Any:
    return f"{IN_MEMORY}.csv" if isinstance(value, pd.DataFrame) else value


def command_line(command: str, given: Given, *arguments: object) -> str:
    """The command that repeats a job."""
    parts = ["bayes-fund", command, *(str(_named(x)) for x in arguments)]
    for key, value in ((key, _named(x)) for key, x in given.items() if key != "sectors"):
        flag = "--form" if key == "forms" else "--" + key.replace("_", "-")
        if key == "set" and value:
            value = [f"{name}={x!r}" for name, x in normalised_settings(value).items()]
        if key == "priors" and isinstance(value, Mapping):
            value = "PRIORS_GIVEN_IN_PYTHON.toml"
        if value is True or (key, value is None) == ("bound", True):
            parts.append(flag if value else "--no-bound")
        elif key == "ozone" and value is False:
            parts.append("--no-ozone")
        elif value is not None and value is not False:
            several = isinstance(value, Iterable) and not isinstance(value, str)
            parts += [word for x in (value if several else [value]) for word in (flag, str(x))]
    return shlex.join(parts)


@contextlib.contextmanager
def result_folder(how: Execution) -> Iterator[Workspace]:
    """The user's folder, or a temporary one that lasts as long as a large result may need it."""
    out = how.out or Path(tempfile.mkdtemp(prefix="bayes-fund-"))
    try:
        with workspace(out, how.force) as space:
            yield space
    finally:
        if how.out is None:
            if (out / RESULT).exists() and stays_on_disk(out / RESULT):
                atexit.register(shutil.rmtree, out, ignore_errors=True)
            else:
                shutil.rmtree(out, ignore_errors=True)


def _remove_scratch(space: Workspace) -> None:
    for path in scratch_files(space):
        with contextlib.suppress(OSError):  # Windows keeps a file that is still open
            path.unlink()


def stored[R: StoredResult](how: Execution, make: Callable[[Workspace], R]) -> R:
    """Claim the folder first, so that a clash is found before the work and not after it."""
    with result_folder(how) as space:
        _remove_scratch(space)  # which a killed run may have left
        try:
            result = make(space)
            cautions, large = result.warnings, reads_from_disk(result.tree)
            if how.out or large:
                result._publish(space, report=not how.no_report, companions=bool(how.out))
            if large:
                result.tree = open_result(space.out)
        finally:
            _remove_scratch(space)
    repeat(cautions)
    return result


def fit_options[O: Sampling](command: str, kind: type[O], given: Given) -> tuple[Execution, O, str]:
    """From the keywords of a fit: how to work, its options, and the command that repeats it."""
    how, given = Execution.split(given)
    options = validated(kind, plain_options(given, list(kind.model_fields), "option"))
    return how, options, command_line(command, given | {"seed": options.seed})


def prepared(command: str, given: Given) -> tuple[Execution, Job, str]:
    """From the keywords of `run`: how to work, the checked job, and the command that repeats it."""
    how, given = Execution.split(given)
    experiment = prepare(given)
    return how, Job(experiment), command_line(command, given | {"seed": experiment.options.seed})
