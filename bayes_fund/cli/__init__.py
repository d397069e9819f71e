"""The `bayes-fund` command."""

import atexit
import gc
import os
import sys
import warnings
from typing import Any

from bayes_fund.errors import BayesFundWarning, InputError, RunError


def _discard_output() -> None:
    """Or Python would try again to write it on exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main() -> None:
    """Exit with 2 for a mistake in the input, and with 1 when the machine stops a run."""
    # The libraries make millions of objects that live on. Searching them for cycles, on import
    # and again on exit, would take a fifth of a short command's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    from bayes_fund.cli.commands import app

    usual = warnings.formatwarning

    def plain(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> str:
        ours = issubclass(category, BayesFundWarning)
        return f"Warning: {message}\n" if ours else usual(message, category, *rest, **more)

    warnings.formatwarning = plain
    for stream in (sys.stdout, sys.stderr):  # country names must not fail on a legacy console
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    try:
        try:
            app(prog_name="bayes-fund")
        finally:
            sys.stdout.flush()  # now, while a full disk can still be reported
    except (InputError, RunError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except BrokenPipeError:
        _discard_output()
    except OSError as error:
        what = error.filename or "the output"
        print(f"Error: Cannot read or write {what}: {error.strerror or error}.", file=sys.stderr)
        _discard_output()
        sys.exit(1)
