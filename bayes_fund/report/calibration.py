"""The figures and page of a climate calibration."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bayes_fund.analysis.calibration import CalibrationTables
from bayes_fund.inputs.scenarios import BASE_YEAR
from bayes_fund.report import style
from bayes_fund.report.canvas import canvas
from bayes_fund.report.pages import Page

SERIES = {
    "co2": "CO2 (ppm)",
    "temperature": "Warming since 1850-1900 (°C)",
    "ocean_heat": "Ocean heat since 1971 (ZJ)",
    "sea_level": "Sea level over 1995-2014 (m)",
}


def prior_posterior(fit: CalibrationTables) -> Figure:
    names = sorted(fit.tree["prior"].data_vars)
    rows = max(math.ceil(len(names) / 4), 1)
    figure, grid = canvas(10, 0.4 + 1.7 * rows, rows, 4)
    for axes, name in zip(grid.flat, names, strict=False):
        prior, posterior = (
            fit.tree[group][name].to_numpy().ravel() for group in ("prior", "posterior")
        )
        low, high = np.quantile(np.r_[prior, posterior], [0.002, 0.995])
        bins = np.linspace(low, high, 40)
        axes.hist(prior, bins, color="#c8c8c8", label="Prior")
        axes.hist(
            posterior,
            bins,
            histtype="step",
            color=style.PALETTE[0],
            linewidth=1.4,
            label="Posterior",
        )
        unit = fit.tree["prior"][name].attrs["units"]
        axes.set(xlabel="ratio" if unit == "1" else unit, yticks=[], ylabel="Draws")
        axes.set_title(name, fontsize=9)
    for axes in grid.flat[len(names) :]:
        axes.set_axis_off()
    figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _series(fit: CalibrationTables, since: int) -> Figure:
    figure, grid = canvas(9.5, 6, 2, 2)
    for axes, (name, text) in zip(grid.flat, SERIES.items(), strict=True):
        rows = fit.tree["bands"].to_dataset().sel(quantity=name).to_dataframe().dropna().loc[since:]
        for words, part, colour, marker in _periods(rows):
            axes.fill_between(
                part.index,
                part.q05,
                part.q95,
                color=colour,
                alpha=0.22,
                linewidth=0,
                label=f"90% interval, {words}",
            )
            axes.plot(part.q50, color=colour, linewidth=1)
            axes.plot(
                part.observed, marker, color=style.INK, markersize=2.5, label=f"Observed, {words}"
            )
        axes.set(xlabel="Year", ylabel=text)
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def _periods(rows: Any) -> Iterator[tuple[str, Any, str, str]]:
    yield "fitted", rows.loc[:BASE_YEAR], style.PALETTE[0], "o"
    yield "held out", rows.loc[BASE_YEAR + 1 :], style.PALETTE[1], "x"


PAGE = Page(
    "calibration.html",
    {
        "prior_posterior": prior_posterior,
        "fit": lambda fit: _series(fit, 1850),
        "held_out": lambda fit: _series(fit, 2005),
    },
)
