"""The commands. They import the model only when called, so that `--help` is instant."""

import inspect
from itertools import count
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from bayes_fund._version import __version__
from bayes_fund.cli import flags
from bayes_fund.errors import warn

app = typer.Typer(
    help="What one more tonne of CO2 costs each of 198 countries, and how sure we can be.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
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
    folders = (Path("results", command + f"-{n}" * (n > 1)) for n in count(1))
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


def _job(command: str, text: str, options: dict[str, Any], **arguments: str) -> None:
    """Add a command that makes a result. `arguments` gives each positional one's help."""

    def call(**given: Any) -> None:
        _carry_out(command, [given.pop(name) for name in arguments], given)

    types = {
        name: Annotated[str, typer.Argument(metavar=name.upper(), help=words)]
        for name, words in arguments.items()
    }
    defaults = {name: False if get_args(x)[0] is bool else None for name, x in options.items()}
    call.__annotations__ = types | options
    call.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=defaults.get(name, inspect.Parameter.empty),
                annotation=kind,
            )
            for name, kind in call.__annotations__.items()
        ]
    )
    app.command(command, help=text)(call)


_job(
    "run",
    "Draw every country's social cost of one more tonne.",
    flags.SIMULATING | {"precision": flags.Precision, "no_sector_draws": flags.NoSectorDraws},
)
_job(
    "evidence",
    "Set the bodies of evidence on damages side by side, and pool them.",
    flags.SIMULATING | {"damage": flags.Bodies, "weight": flags.Weight},
)
_job(
    "atlas",
    "Make one page that gives any country's cost, by gas, decade, discounting and evidence.",
    flags.without(flags.SIMULATING, "best_guess") | flags.ATLAS,
)
_job(
    "compare",
    "Explain, step by step, why two recipes or stored runs differ.",
    flags.without(flags.SIMULATING, "model"),
    a="A model, a recipe or a run's folder.",
    b="Another.",
)
_job(
    "appraise",
    "Value a schedule of emissions, for each country and the world.",
    flags.without(flags.SIMULATING, "year", "gas") | {"base_year": flags.BaseYear},
    file="A table with the columns year, gas and tonnes.",
)
_job(
    "prices",
    "Find the carbon prices that countries set alone, in coalitions and all together.",
    flags.without(flags.SIMULATING, "year", "gas", "tax", "bound", "no_bound")
    | {"coalition": flags.Coalition, "stability": flags.Stability, "weighted": flags.Weighted}
    | {"draws": flags.PriceDraws, "discount": flags.PriceRule},
)
_job(
    "decompose",
    "Find what makes the cost uncertain, and what is worth learning.",
    flags.SIMULATING | {"damage": flags.DecomposedBodies, "weight": flags.Weight},
)
_job(
    "fit-damages",
    "Fit the eight damage functions and weigh them by their evidence.",
    {
        "data": flags.Data,
        "likelihood": flags.Likelihood,
        "pooling": flags.Pooling,
        "forms": flags.Forms,
        "select": flags.Select,
    }
    | flags.FITTING,
)
_job(
    "fit-growth",
    "Fit the uncertainty of growth to the record since 1960.",
    {"set": flags.Set, "priors": flags.Priors} | flags.FITTING,
)
_job(
    "calibrate",
    "Condition the climate on the observations up to 2018.",
    {"model": flags.CalibratedModel, "set": flags.Set, "priors": flags.Priors} | flags.FITTING,
)
_job(
    "reproduce",
    "Compute Hwang and Tol's tables and figures, beside their own.",
    {"draws": flags.Draws, "seed": flags.Seed, "workers": flags.Workers} | flags.WRITING,
)


@app.command()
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


@app.command()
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


@app.command("list")
def list_names(
    what: Annotated[str, typer.Argument(metavar="models|countries|parameters|damages|scenarios")],
    output: flags.AsFormat = flags.Format.table,
) -> None:
    """Show what can be named."""
    from bayes_fund.cli.listings import listing
    from bayes_fund.report.text import in_paragraphs, render

    rows = listing(what)
    wordy = output is flags.Format.table and "covers" in rows
    print(in_paragraphs(rows) if wordy else render(rows, output), end="")
