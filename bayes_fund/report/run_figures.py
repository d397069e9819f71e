"""The figures of a run."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from bayes_fund.analysis.decomposition import DecompositionTables
from bayes_fund.analysis.formats import rounded, with_supported_digits
from bayes_fund.analysis.run import RunTables
from bayes_fund.errors import choose
from bayes_fund.readers.places import WORLD
from bayes_fund.report import style, views
from bayes_fund.report.canvas import canvas, paired_bars, world_map


def case_title(
    result: RunTables | DecompositionTables, subject: str, case: dict[str, object]
) -> str:
    return f"{subject}: {result.config['gas']} {views.in_words(result, case)}"


def cost_map(
    result: RunTables,
    statistic: str | None = None,
    per_head: bool = False,
    year: int | None = None,
    discount: str | None = None,
) -> Figure:
    usual = "best_guess" if result.config["best_guess"] else "mean"
    statistic = choose("statistic", statistic or usual, style.STATISTICS)
    if statistic != "best_guess":
        result._needs_draws(f"A map of the {statistic}")
    case = views.chosen_case(result, year, discount)
    values = views.select(result.summary(), **case).set_index("code")[statistic]
    values = values / views.billions_of_people(result) if per_head else values
    figure, axes = canvas(9, 5.4)
    unit = result.unit + (" per billion people" if per_head else "")
    label = f"{unit} (blue: gain, red: loss, grey: not modelled)"
    world_map(axes, views.place_of_country(result).map(values), label)
    axes.set_title(case_title(result, f"{style.STATISTICS[statistic]} cost", case))
    return figure


def distribution(
    result: RunTables, country: str = WORLD, year: int | None = None, discount: str | None = None
) -> Figure:
    result._needs_draws("A distribution")
    case = views.chosen_case(result, year, discount)
    row = with_supported_digits(views.select(result.summary(country), **case)).iloc[0]
    draws = result.total(country, bounded=True).sel(case).to_numpy().reshape(-1, 1)
    (shares,), ((low, high),) = views.histograms(
        draws, row[list(style.STATISTICS)].to_numpy(float)[None]
    )
    edges = np.linspace(low, high, views.BINS + 1)
    figure, axes = canvas(7, 3.6)
    axes.axvspan(row.q05, row.q95, color="#eef1f5", label="90% interval")
    axes.stairs(shares, edges, fill=True, color="#9db4cc")
    for (name, text), dashes, colour in zip(
        style.STATISTICS.items(), ("-", ":", "--"), style.PALETTE, strict=False
    ):
        axes.axvline(
            row[name], color=colour, linestyle=dashes, label=f"{text}: {rounded(row[name])}"
        )
    axes.set(
        xlabel=f"{result.unit} (the outer 2% of draws may lie beyond the axis)", ylabel="% of draws"
    )
    axes.set_title(case_title(result, row["name"], case))
    axes.legend()
    return figure


def sectors(
    result: RunTables | DecompositionTables,
    country: str = WORLD,
    year: int | None = None,
    discount: str | None = None,
) -> Figure:
    code, case = result._code(country), views.chosen_case(result, year, discount)
    rows = views.select(result.sector_summary(), code=code, **case).set_index("sector")
    shown = rows[["mean", "best_guess"]].dropna(axis=1, how="all")
    shown = shown.sort_values(shown.columns[0], ascending=False)
    figure, axes = canvas(7, 1.6 + 0.22 * len(shown))
    paired_bars(axes, shown.rename(index=style.label, columns=style.STATISTICS))
    axes.set(
        xlabel=f"{result.unit} (a loss is positive)",
        title=case_title(result, result._places.name(code), case),
    )
    return figure


def paths(result: RunTables, country: str = WORLD) -> Figure:
    code, fans = result._code(country), result._fans
    figure, grid = canvas(9, 5.6, 2, 2)
    for axes, fan in zip(grid.flat, fans.values(), strict=False):
        at = (WORLD, *result._places.codes).index(code) if len(fan.quantiles) > 1 else 0
        low, lower, median, upper, high = fan.quantiles[at]
        band = {"color": style.PALETTE[0], "linewidth": 0}
        axes.fill_between(fan.years, low, high, alpha=0.15, label="90% of draws", **band)
        axes.fill_between(fan.years, lower, upper, alpha=0.3, label="66% of draws", **band)
        axes.plot(fan.years, median, color=style.PALETTE[0], label="Median")
        axes.set(xlabel="Year", ylabel=fan.caption, yscale="log" if fan.logarithmic else "linear")
        axes.yaxis.set_major_formatter(lambda x, _: f"{x:,.10g}".replace("-", "−"))
        axes.yaxis.set_minor_formatter(lambda *_: "")
        axes.set_title(result._places.name(code if len(fan.quantiles) > 1 else WORLD))
    for axes in grid.flat[len(fans) :]:
        axes.set_axis_off()
    grid.flat[0].legend(loc="upper left")
    return figure


FIGURES: dict[str, Callable[..., Figure]] = {
    "map": cost_map,
    "distribution": distribution,
    "sectors": sectors,
    "paths": paths,
}
