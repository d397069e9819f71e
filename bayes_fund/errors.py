"""How the package says that something is wrong."""

import contextlib
import difflib
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path


class InputError(ValueError):
    """A mistake in what the user gave. The message names the cause and the fix."""


class RunError(RuntimeError):
    """The machine or the cluster stopped a run. Repeating the call resumes it."""


class BayesFundWarning(UserWarning):
    """A result stands, but should be read with care."""


def warn(message: str) -> None:
    """Python shows it at the user's own line, and not at ours."""
    warnings.warn(message, BayesFundWarning, skip_file_prefixes=(str(Path(__file__).parent),))


@contextlib.contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Our warnings, as a list that is whole once the block ends, so that a result can keep them."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True, action="always", category=BayesFundWarning) as caught:
        yield texts
    for x in caught:
        if x.category is BayesFundWarning:
            texts.append(str(x.message))
        else:
            warnings.warn_explicit(x.message, x.category, x.filename, x.lineno)


def unknown(kind: str, name: object, choices: Iterable[str], hint: str = "") -> InputError:
    """The error for a name that is not among `choices`. It suggests, and never guesses."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(str(name).casefold(), by_folded, n=3, cutoff=0.65)
    message = f"Unknown {kind} '{name}'."
    if close:
        message += f" Did you mean {' or '.join(repr(by_folded[match]) for match in close)}?"
    return InputError(f"{message} {hint or 'Choose from: ' + ', '.join(by_folded.values()) + '.'}")


def choose(kind: str, name: str, choices: Iterable[str], hint: str = "") -> str:
    """The choice that `name` spells, in any letter case."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if name.strip().casefold() not in by_folded:
        raise unknown(kind, name, by_folded.values(), hint)
    return by_folded[name.strip().casefold()]
