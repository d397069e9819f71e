"""A bar that shows how many draws are finished, in a terminal or in a notebook."""

import contextlib
import html
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.markup import escape
from rich.progress import MofNCompleteColumn, Progress

type Advance = Callable[[int], None]


def _in_a_notebook(label: str, done: int, total: int) -> Advance:
    """The browser's own bar. Rich's needs ipywidgets, and warns without it."""
    from IPython.display import display

    def shown() -> dict[str, str]:
        count = f"{done:,} of {total:,}"
        bar = f'<progress value="{done}" max="{total}"></progress>'
        return {
            "text/plain": f"{label}: {count}",
            "text/html": f"{html.escape(label)} {bar} {count}",
        }

    handle = display(shown(), raw=True, display_id=True)

    def advance(draws: int) -> None:
        nonlocal done
        done += draws
        handle.update(shown(), raw=True)

    return advance


@contextlib.contextmanager
def progress(label: str, done: int, total: int, quiet: bool) -> Iterator[Advance]:
    console = Console(stderr=True)
    if quiet:
        yield lambda draws: None
    elif console.is_jupyter:
        yield _in_a_notebook(label, done, total)
    else:
        with Progress(
            *Progress.get_default_columns(), MofNCompleteColumn(), console=console
        ) as bar:
            task = bar.add_task(escape(label), total=total, completed=done)
            yield lambda draws: bar.advance(task, draws)
