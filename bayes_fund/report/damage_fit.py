"""Figures of a damage fit and of a climate calibration."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bayes_fund.analysis.fits import Calibration, DamageFit
from bayes_fund.inputs.scenarios import BASE_YEAR
from bayes_fund.report import style
from bayes_fund.report.canvas import canvas, paired_bars

SERIES = {
    "co2": "CO2 (ppm)",
    "temperature": "Warming since 1850-1900 (°C)",
    "ocean_heat": "Ocean heat since 1971 (ZJ)",
    "sea_level": "Sea level over 1995-2014 (m)",
}
DASHES = ("-", "--", "-.", ":")


def _estimates(fit: DamageFit) -> tuple[Figure, Any]:
    data, warming = fit.tree["observed_data"], fit.tree["curves"]["warming"]
    figure, axes = canvas(8.5, 4.6)
    size = 10 + 22 * data["weight"] / data["weight"].max()
    axes.scatter(data["warming_c"], data["loss_pct"], size, style.INK, zorder=3, label="Estimates")
    limit = float(data["warming_c"].max())
    axes.axvspan(limit, warming[-1], facecolor="#f3f3f3", edgecolor="#d5d5d5", hatch="//", zorder=0)
    axes.annotate(
        f" No estimates past {limit:g} °C", (limit, 0.02), xycoords=("data", "axes fraction")
    )
    axes.axhline(0, color=style.INK, linewidth=0.6)
    low, high = float(data["loss_pct"].min()), float(data["loss_pct"].max())
    axes.set(
        xlim=(warming[0] - 0.2, warming[-1]), ylim=(low - 0.6 * (high - low), high + (high - low))
    )
    axes.set(xlabel="Global warming (°C)", ylabel="Loss (% of GDP)")
    return figure, axes


def curves(fit: DamageFit) -> Figure:
    figure, axes = _estimates(fit)
    stored = fit.tree["curves"]
    for k, (form, curve) in enumerate(stored["form_mean"].to_pandas().iterrows()):
        axes.plot(curve, color=style.PALETTE[k % 8], linestyle=DASHES[(k + k // 8) % 4], label=form)
    axes.set_title("Each form's posterior mean")
    axes.legend(loc="upper left", ncols=2)
    return figure


def average(fit: DamageFit) -> Figure:
    figure, axes = _estimates(fit)
    c, blue = fit.tree["curves"], style.PALETTE[0]
    axes.fill_between(
        c["warming"], c["q05"], c["q95"], color=blue, alpha=0.15, linewidth=0, label="90% band"
    )
    axes.fill_between(
        c["warming"], c["q17"], c["q83"], color=blue, alpha=0.3, linewidth=0, label="66% band"
    )
    axes.plot(c["warming"], c["mean"], color=blue, label="Mean")
    axes.set_title("The average of the forms, weighted by evidence")
    axes.legend(loc="upper left")
    return figure


def weights(fit: DamageFit) -> Figure:
    names = {"weight": "Model probability", "stacking_weight": "LOO stacking weight"}
    table = fit.weights().set_index("form").sort_values("weight", ascending=False)
    figure, axes = canvas(7, 1.3 + 0.33 * len(table))
    paired_bars(axes, table[list(names)].rename(columns=names))
    axes.set(xlabel="Weight (share of 1)", title="How much each form counts")
    return figure


def prior_width(fit: DamageFit) -> Figure:
    table = fit.tree["weights"]["weight_by_width"].to_pandas()
    figure, axes = canvas(7, 3.8)
    for k, (form, row) in enumerate(table.iterrows()):
        axes.plot(row, color=style.PALETTE[k % 8], linestyle=DASHES[k % 4], marker=".", label=form)
    axes.set(xscale="log", xlabel="Prior width of the coefficients (multiple of the default)")
    axes.set_xticks(table.columns, [f"{x:g}" for x in table.columns])
    axes.minorticks_off()
    axes.set(ylabel="Model probability (share of 1)", title="Wider priors favour simpler forms")
    figure.legend(loc="outside right center")
    return figure


def prior_posterior(fit: Calibration) -> Figure:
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


def _series(fit: Calibration, since: int) -> Figure:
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


DAMAGE_FIT = {"curves": curves, "average": average, "weights": weights, "prior_width": prior_width}
CALIBRATION = {
    "prior_posterior": prior_posterior,
    "fit": lambda fit: _series(fit, 1850),
    "held_out": lambda fit: _series(fit, 2005),
}
