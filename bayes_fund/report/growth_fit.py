"""The figures and page of a fit of growth."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from bayes_fund.analysis.growth_fit import SHOWN, GrowthTables
from bayes_fund.bundled import table
from bayes_fund.inputs.scenarios import BASE_YEAR
from bayes_fund.readers.places import WORLD
from bayes_fund.report import style
from bayes_fund.report.calibration import prior_posterior
from bayes_fund.report.canvas import canvas
from bayes_fund.report.pages import Page
from bayes_fund.storage.stored import described


def _names() -> dict[str, str]:
    return {WORLD: "World", **table("countries").set_index("code")["name"]}


def fans(fit: GrowthTables) -> Figure:
    figure, grid = canvas(9.5, 3.4, 1, 4, sharey=True)
    for axes, code in zip(grid, (WORLD, "USA", "IND", "NGA"), strict=True):
        rows = fit.tree["outlook"].to_dataset().sel(code=code, drop=True).to_dataframe()
        span = (rows.index.to_numpy() - BASE_YEAR) / 100
        levels = np.exp(rows.add(rows.scenario, axis=0).mul(span, axis=0))
        for low, high, words, alpha in (("q05", "q95", "90%", 0.2), ("q25", "q75", "50%", 0.4)):
            shade = {"color": style.PALETTE[0], "alpha": alpha, "linewidth": 0}
            axes.fill_between(
                rows.index, levels[low], levels[high], label=f"{words} interval", **shade
            )
        axes.plot(levels.q50, color=style.PALETTE[0], label="Median")
        axes.plot(np.exp(rows.scenario * span), "--", color=style.INK, linewidth=1, label="SSP2")
        axes.set(title=_names()[code], xlabel="Year", yscale="log")
    grid[0].set_ylabel("Income per head, 2018 = 1")
    grid[0].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    grid[0].yaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
    grid[0].yaxis.set_minor_formatter(NullFormatter())
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def held_out(fit: GrowthTables) -> Figure:
    figure, grid = canvas(9.5, 6, 2, 1)
    for axes, (period, rows) in zip(grid, fit.forecasts().groupby("period"), strict=True):
        rows = rows.sort_values("q50").reset_index()
        inside = rows.observed.between(rows.q05, rows.q95)
        axes.vlines(rows.index, rows.q05, rows.q95, "#b9d7ea", label="90% interval")
        axes.vlines(rows.index, rows.q25, rows.q75, style.PALETTE[5], label="50% interval")
        axes.plot(rows.observed[inside], ".", color=style.INK, markersize=4, label="Observed")
        axes.plot(
            rows.observed[~inside], "x", color=style.PALETTE[1], markersize=4, label="Outside"
        )
        axes.set(xticks=[], xlabel="Countries, by their forecast", ylabel="Mean growth, % a year")
        axes.set_title(f"{period}, from the record to {rows.fitted_to[0]}")
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def _context(fit: GrowthTables) -> dict[str, object]:
    ahead = fit.outlook().set_index("code").loc[list(SHOWN)]
    return {
        "ahead": ahead.assign(name=ahead.index.map(_names())),
        "meanings": {name: x.attrs for name, x in fit.tree["posterior"].items()},
        "early": described(fit.tree, "early_convergence"),
    }


PAGE = Page(
    "growth_fit.html",
    {"prior_posterior": prior_posterior, "fans": fans, "held_out": held_out},
    _context,
)
