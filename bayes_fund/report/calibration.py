"""The figures and page of a climate calibration."""

import math
import re
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bayes_fund.analysis.calibration import CalibrationTables
from bayes_fund.errors import InputError
from bayes_fund.inputs import wording
from bayes_fund.inputs.scenarios import BASE_YEAR
from bayes_fund.report import style
from bayes_fund.report.canvas import canvas
from bayes_fund.report.pages import Page

SERIES = {
    "co2": "CO2 (ppm)",
    "temperature": "Warming since 1850-1900 (°C)",
    "ocean_heat": "Ocean heat since 1971 (ZJ)",
    "sea_level": "Sea level over 1995-2014 (m)",
    "glaciers": "Glaciers (mm of sea level a year)",
    "greenland": "Greenland (mm of sea level a year)",
    "antarctica": "Antarctica (mm of sea level a year)",
}
# How the page words a quantity's name. The first pattern that matches counts.
WORDS = {
    "tcre": "Warming per cumulative emission (TCRE)",
    r"co2_2100_(\w+)": r"CO2 in 2100, \1",
    r"airborne_share_(\d+)": r"Share of a CO2 pulse in the air after \1 years",
    r"integrated_forcing_(\w+)": r"Forcing of \1, summed over 100 years",
    r"gwp100_(\w+)": r"That of \1 over CO2's (GWP100)",
    r"pulse_(\w+)_(\d+)": r"Warming from \1 after \2 years",
    r"warming_(\w+)": r"Warming, \1",
    r"sea_level_(\w+)": r"Sea level, \1",
}


def in_words(name: str) -> str:
    for pattern, words in WORDS.items():
        if match := re.fullmatch(pattern, name):
            text = re.sub(r"ssp\d+", lambda path: wording.ssp(path[0]), match.expand(words))
            return re.sub("co2|ch4|n2o|sf6", lambda gas: gas[0].upper(), text)
    return style.label(name)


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
        axes.hist(prior, bins, color="#c8c8c8", label="Before the record")
        axes.hist(
            posterior,
            bins,
            histtype="step",
            color=style.PALETTE[0],
            linewidth=1.4,
            label="Given the record",
        )
        unit = fit.tree["prior"][name].attrs["units"]
        axes.set(xlabel="ratio" if unit == "1" else unit, yticks=[], ylabel="Draws")
        axes.set_title(textwrap.fill(wording.parameter(name), 28), fontsize=9)
    for axes in grid.flat[len(names) :]:
        axes.set_axis_off()
    figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _series(fit: CalibrationTables, since: int) -> Figure:
    """Each series that goes on after 2018, and from 1850 the ice as well."""
    bands = fit.tree["bands"].to_dataset().to_dataframe().dropna(subset="observed")
    series = {name: bands.loc[name].loc[since:] for name in SERIES if name in bands.index}
    series = {n: x for n, x in series.items() if since == 1850 or x.index.max() > BASE_YEAR}
    height = math.ceil(len(series) / 2)
    figure, grid = canvas(9.5, 3 * height, height, 2)
    for axes in grid.flat[len(series) :]:
        axes.set_axis_off()
    for axes, (name, rows) in zip(grid.flat, series.items(), strict=False):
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
        axes.set(xlabel="Year", ylabel=SERIES[name])
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def _periods(rows: Any) -> Iterator[tuple[str, Any, str, str]]:
    yield "fitted", rows.loc[:BASE_YEAR], style.PALETTE[0], "o"
    yield "held out", rows.loc[BASE_YEAR + 1 :], style.PALETTE[1], "x"


def pulses(fit: CalibrationTables) -> Figure:
    responses, checks = fit.pulse_response(), fit.checks()
    if responses.empty:
        raise InputError("A calibration of the climate of version 0.1.0 holds no pulses.")
    figure, grid = canvas(9.5, 6, 2, 2)
    for axes, (gas, rows) in zip(grid.flat, responses.groupby("gas", sort=False), strict=True):
        band: dict[str, Any] = {"alpha": 0.22, "linewidth": 0, "label": "90% interval"}
        axes.fill_between(rows.years_after, rows.q05, rows.q95, color=style.PALETTE[0], **band)
        axes.plot(rows.years_after, rows.q50, color=style.PALETTE[0], label="Median")
        others = checks[checks.quantity.str.startswith(f"pulse_{str(gas).lower()}_")]
        for source, marker in (("FaIR", "o"), ("AR6", "x")):
            points = others[others.source == source]
            years = [int(name.rpartition("_")[2]) for name in points.quantity]
            axes.plot(years, points.reference, marker, color=style.INK, markersize=4, label=source)
        axes.set(xlabel="Years after the pulse", ylabel=f"mK per Gt {gas}", title=gas)
        axes.set_ylim(bottom=0)
    figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


PAGE = Page(
    "calibration.html",
    {
        "prior_posterior": prior_posterior,
        "fit": lambda fit: _series(fit, 1850),
        "held_out": lambda fit: _series(fit, 2005),
        "pulses": pulses,
    },
    lambda _: {"in_words": in_words},
)
