"""The commands. They import the model only when called, so that `--help` is instant."""

from itertools import count
from pathlib import Path
from typing import Annotated, Any

import typer

from bayes_fund._version import __version__
from bayes_fund.cli import flags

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


def _carry_out(context: typer.Context) -> None:
    """Hand the flags that were given to the Python function of the same name."""
    import bayes_fund
    from bayes_fund.cli.printing import print_result

    command = str(context.info_name)
    given: dict[str, Any] = {
        k: x for k, x in context.params.items() if x is not None and x is not False and x != ()
    }
    given.setdefault("out", _default_folder(command, "force" in given))
    try:
        result = getattr(bayes_fund, command.replace("-", "_"))(**given)
    except KeyboardInterrupt:
        typer.echo("Stopped. The same command picks up any draws that were finished.", err=True)
        raise
    print_result(result, given["out"])


def _simulate(
    context: typer.Context,
    year: flags.Year = None,
    gas: flags.Gas = None,
    discount: flags.Discount = None,
    last_year: flags.LastYear = None,
    price_year: flags.PriceYear = None,
    bound: flags.Bound = None,
    no_bound: flags.NoBound = False,
    model: flags.Model = None,
    draws: flags.Draws = None,
    best_guess: flags.BestGuess = False,
    seed: flags.Seed = None,
    damage: flags.Damage = None,
    income_elasticity: flags.Elasticity = None,
    scenario: flags.Scenario = None,
    emissions: flags.Emissions = None,
    climate: flags.Climate = None,
    set: flags.Set = None,
    priors: flags.Priors = None,
    population: flags.Population = None,
    gdp: flags.Gdp = None,
    rffsp: flags.Rffsp = None,
    out: flags.Out = None,
    force: flags.Force = False,
    no_report: flags.NoReport = False,
    title: flags.Title = None,
    quiet: flags.Quiet = False,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    batch_size: flags.BatchSize = None,
) -> None:
    _carry_out(context)


app.command("run", help="Draw every country's social cost of one more tonne.")(_simulate)
app.command("decompose", help="Find which parameters make the cost uncertain.")(_simulate)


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
    output: flags.AsFormat = flags.Format.table,
) -> None:
    """Print a stored result."""
    import bayes_fund
    from bayes_fund.cli.printing import print_summary

    print_summary(bayes_fund.load(folder), country, group, certainty_equivalent, output)


@app.command()
def report(folder: Stored) -> None:
    """Rebuild a stored result's report.html."""
    import bayes_fund

    page = (Path(folder) if Path(folder).is_dir() else Path(folder).parent) / "report.html"
    bayes_fund.load(folder).report(page)
    print(page)


@app.command()
def fit_damages(
    context: typer.Context,
    data: flags.Data = "tol2019",
    likelihood: flags.Likelihood = None,
    forms: flags.Forms = None,
    draws: flags.ChainDraws = None,
    tune: flags.Tune = None,
    chains: flags.Chains = None,
    seed: flags.Seed = None,
    out: flags.Out = None,
    force: flags.Force = False,
    no_report: flags.NoReport = False,
    title: flags.Title = None,
    quiet: flags.Quiet = False,
) -> None:
    """Fit the eight damage functions and weigh them by their evidence."""
    _carry_out(context)


@app.command()
def calibrate(
    context: typer.Context,
    set: flags.Set = None,
    priors: flags.Priors = None,
    draws: flags.ChainDraws = None,
    tune: flags.Tune = None,
    chains: flags.Chains = None,
    seed: flags.Seed = None,
    out: flags.Out = None,
    force: flags.Force = False,
    no_report: flags.NoReport = False,
    title: flags.Title = None,
    quiet: flags.Quiet = False,
) -> None:
    """Condition the climate on the observations up to 2018."""
    _carry_out(context)


@app.command()
def reproduce(
    context: typer.Context,
    draws: flags.Draws = None,
    seed: flags.Seed = None,
    workers: flags.Workers = None,
    out: flags.Out = None,
    force: flags.Force = False,
    no_report: flags.NoReport = False,
    title: flags.Title = None,
    quiet: flags.Quiet = False,
) -> None:
    """Compute Hwang and Tol's tables and figures, beside their own."""
    _carry_out(context)


@app.command("list")
def list_names(
    what: Annotated[str, typer.Argument(metavar="models|countries|parameters|damages|scenarios")],
    output: flags.AsFormat = flags.Format.table,
) -> None:
    """Show what can be named."""
    from bayes_fund.cli.listings import listing
    from bayes_fund.report.text import render

    print(render(listing(what), output), end="")
