"""The commands. They import the model only when called, so that `--help` is instant."""

import inspect
from itertools import count
from pathlib import Path
from typing import Annotated, Any

import typer

from bayes_fund._version import __version__
from bayes_fund.cli import flags
from bayes_fund.cli.flags import PlainCommand, PlainGroup
from bayes_fund.errors import warn
from bayes_fund.jobs.catalogue import COMMANDS, Command

app = typer.Typer(
    help="What one more tonne of CO2 costs each of 198 countries, and how sure we can be.",
    cls=PlainGroup,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
LOOKING = "Look things up"
Stored = Annotated[str, typer.Argument(metavar="DIR", help="A result's folder.")]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"bayes-fund {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def _default_folder(command: str, force: bool) -> str:
    """The first without a finished result: nothing is replaced, and a stopped run is found again."""
    folders = (Path("results", command if n == 1 else f"{command}-{n}") for n in count(1))
    return str(next(x for x in folders if force or not (x / "result.nc").exists()))


def _carry_out(command: str, arguments: list[str], flagged: dict[str, Any]) -> None:
    """Hand the flags that were given to the Python function of the same name."""
    import bayes_fund

    given = {k: x for k, x in flagged.items() if x is not None and x is not False and x != []}
    out = given.setdefault("out", _default_folder(command, "force" in given))
    try:
        result = getattr(bayes_fund, command.replace("-", "_"))(*arguments, **given)
    except KeyboardInterrupt:
        typer.echo("Stopped. The same command picks up any draws that were finished.", err=True)
        raise
    written = {"result.nc", "report.html", *result._tables()}
    print("\n".join(result._printed()))
    print(f"Wrote {out}: {', '.join(sorted(written & {x.name for x in Path(out).iterdir()}))}")


def _add_job(name: str, command: Command) -> None:
    """Add a command that makes a result. Typer reads its options from a function's signature."""

    def call(**given: Any) -> None:
        _carry_out(name, [given.pop(argument) for argument in command.arguments], given)

    parameters = flags.parameters(command)
    call.__annotations__ = {x.name: x.annotation for x in parameters}
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    app.command(name, cls=PlainCommand, help=command.summary, rich_help_panel=_panel(name))(call)


def _panel(name: str) -> str:
    is_a_fit = name.startswith("fit-") or name in ("calibrate", "reproduce")
    return "Fit and check the model" if is_a_fit else "Ask a question"


for name, command in COMMANDS.items():
    _add_job(name, command)


@app.command(cls=PlainCommand, rich_help_panel=LOOKING)
def summary(
    folder: Stored,
    country: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A code or name; repeatable.")
    ] = None,
    group: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="EU27, G7, G20, a FUND region, or Nordics=DNK,SWE; repeatable."
        ),
    ] = None,
    certainty_equivalent: Annotated[
        bool, typer.Option("--certainty-equivalent", help="Add that column.")
    ] = False,
    liability: Annotated[
        bool, typer.Option("--liability", help="Print who owes whom for a year's emissions.")
    ] = False,
    output: flags.AsFormat = flags.Format.table,
) -> None:
    """Print a stored result."""
    import bayes_fund

    result = bayes_fund.load(folder)
    more = {"groups": group, "certainty_equivalent": certainty_equivalent, "liability": liability}
    text = result._summary_text(output, country or [], **more)
    for message in result.warnings:
        warn(message)
    print(text, end="")


@app.command(cls=PlainCommand, rich_help_panel=LOOKING)
def report(
    folder: Stored,
    country: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Write this country's two-page brief; repeatable."),
    ] = None,
) -> None:
    """Rebuild a stored result's report.html, or write a country's brief."""
    import bayes_fund

    result, place = bayes_fund.load(folder), Path(folder)
    place = place if place.is_dir() else place.parent
    for name in country or []:
        print(result._brief(place, name))
    if not country:
        result.report(place / "report.html")
        print(place / "report.html")


@app.command("list", cls=PlainCommand, rich_help_panel=LOOKING)
def list_names(
    what: Annotated[
        str,
        typer.Argument(metavar="WHAT", help="models, countries, parameters, damages or scenarios."),
    ],
    output: flags.AsFormat = flags.Format.table,
) -> None:
    """Show what can be named."""
    from bayes_fund.cli.listings import listing
    from bayes_fund.report.text import in_paragraphs, render

    rows = listing(what)
    wordy = output is flags.Format.table and "covers" in rows
    print(in_paragraphs(rows) if wordy else render(rows, output), end="")
