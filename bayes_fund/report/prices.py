"""The figures and page of `prices`."""

from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure

from bayes_fund.analysis.games import LABELS
from bayes_fund.analysis.prices import PriceTables
from bayes_fund.errors import choose
from bayes_fund.inputs import wording
from bayes_fund.inputs.abatement import CURVES
from bayes_fund.readers.places import WORLD
from bayes_fund.report import price_views, style, views
from bayes_fund.report.canvas import canvas, world_map
from bayes_fund.report.pages import Page
from bayes_fund.report.price_views import BILLION
from bayes_fund.storage.stored import described

COLOURS = dict(zip(LABELS, (style.PALETTE[k] for k in (7, 1, 2, 0)), strict=True))


def paths(result: PriceTables, countries: str | Iterable[str] | None = None) -> Figure:
    """The world's mean price in each game, beside the Nash prices of `countries`."""
    rows = result.prices()
    names = [countries] if isinstance(countries, str) else countries
    largest = result.liability().nlargest(price_views.LARGEST, "emissions").code
    figure, (games, alone) = canvas(9, 4.3, 1, 2)
    for game in result.games[1:]:
        path = views.select(rows, game=game, code=WORLD)
        games.plot(
            path.year, path.price, "o-", markersize=3, color=COLOURS[game], label=LABELS[game]
        )
    for k, code in enumerate(largest if names is None else map(result._code, names)):
        path, colour = (
            views.select(rows, game="nash", code=code),
            style.PALETTE[k % len(style.PALETTE)],
        )
        alone.plot(
            path.year, path.price, "o-", markersize=3, color=colour, label=path["name"].iloc[0]
        )
    for axes, title in (
        (games, "The world's price, weighted by emissions"),
        (alone, "Prices under Nash"),
    ):
        axes.set(title=title, xlabel="Year", ylabel=result.unit)
        axes.set_ylim(bottom=-0.02 * axes.get_ylim()[1])
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, columnspacing=1)
    return figure


def warming(result: PriceTables, last_year: int | None = None) -> Figure:
    rows = result.warming().query(f"year <= {int(last_year or price_views.last_year(result))}")
    games = result.games
    figure, grid = canvas(9, 3.4, 1, len(games), sharey=True)
    for axes, game in zip(grid, games, strict=True):
        path, untaxed = (views.select(rows, game=name) for name in (game, "none"))
        axes.fill_between(
            path.year, path.q05, path.q95, color=COLOURS[game], alpha=0.22, linewidth=0
        )
        axes.plot(untaxed.year, untaxed["mean"], "--", color=COLOURS["none"], linewidth=1)
        axes.plot(path.year, path["mean"], color=COLOURS[game])
        axes.set(title=LABELS[game], xlabel="Year")
        axes.grid(axis="y", color="#e9ecf0")
    grid[0].set_ylabel("Warming (°C)")
    return figure


def gains(result: PriceTables, game: str = "cooperation") -> Figure:
    game = choose("game", game, [name for name in result.games if name != "nash"])
    shares = views.select(result.outcomes(), game=game).set_index("code").gain_share.drop(WORLD)
    figure, axes = canvas(9, 5.1)
    world_map(axes, 100 * shares, "% of the present value of output (blue: gain, red: loss)")
    for layer in axes.collections:  # a gain is blue on every map, and here it is positive
        layer.set_cmap(layer.get_cmap().reversed())
    bar = axes.collections[0].colorbar
    bar.set_ticks(bar.get_ticks(), labels=style.edge_labels(bar.get_ticks().tolist()))
    axes.set_title(f"{LABELS[game]}: each country's gain over Nash")
    return figure


def liabilities(result: PriceTables) -> Figure:
    figure, axes = canvas(9, 5.1)
    owed = result.liability().set_index("code")["mean"] / BILLION
    world_map(axes, owed, f"Billion {result._money} (red: owes, blue: is owed)")
    axes.set_title(f"Net liability for the CO2 of {result.config['year'][0]}, without any tax")
    return figure


def _context(result: PriceTables) -> dict[str, Any]:
    config, outcomes = result.config, result.outcomes()
    cooperating = views.select(outcomes, game="cooperation").set_index("code").drop(WORLD)
    clubs = result.outcomes(result.coalitions or WORLD).query("game == 'coalition'")
    starts = result.convergence()
    return {
        "first": config["year"][0],
        "last": price_views.last_year(result),
        "cut_year": price_views.CUT_YEAR,
        "setting": wording.setting(config),
        "notes": described(result.tree, "notes"),
        "rule_words": described(result.tree, "rules")[config["discount"][0]],
        "curves": CURVES[config["abatement"]],
        "games": price_views.by_game(result),
        "losers": cooperating.query("gain < 0").sort_values("gain")["name"].tolist(),
        "countries": {game: price_views.by_country(result, game) for game in result.games[2:]},
        "clubs": dict(
            zip(clubs.code, price_views.figures(clubs, "gain", BILLION, "mcse"), strict=True)
        ),
        "leavers": price_views.leavers(result) if "leaving" in result.tree.children else None,
        "weighing": price_views.weighing(result),
        "low_prices": price_views.low_prices(result),
        "starts": starts.assign(
            game=starts.game.map(LABELS),
            gap=100 * starts.gap,
            high_start_gap=100 * starts.high_start_gap,
        ),
    }


PAGE = Page(
    "prices.html",
    {"paths": paths, "warming": warming, "gains": gains, "liabilities": liabilities},
    _context,
)
