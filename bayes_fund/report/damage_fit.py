"""The figures and page of a damage fit."""

from typing import Any

from matplotlib.figure import Figure

from bayes_fund.analysis.damage_fit import DamageFitTables
from bayes_fund.report import style
from bayes_fund.report.canvas import canvas, paired_bars
from bayes_fund.report.pages import Page

DASHES = ("-", "--", "-.", ":")


def _estimates(fit: DamageFitTables) -> tuple[Figure, Any]:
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


def curves(fit: DamageFitTables) -> Figure:
    figure, axes = _estimates(fit)
    stored = fit.tree["curves"]
    for k, (form, curve) in enumerate(stored["form_mean"].to_pandas().iterrows()):
        axes.plot(curve, color=style.PALETTE[k % 8], linestyle=DASHES[(k + k // 8) % 4], label=form)
    axes.set_title("Each form's posterior mean")
    axes.legend(loc="upper left", ncols=2)
    return figure


def average(fit: DamageFitTables) -> Figure:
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


def weights(fit: DamageFitTables) -> Figure:
    names = {"weight": "Model probability", "stacking_weight": "LOO stacking weight"}
    table = fit.weights().set_index("form").sort_values("weight", ascending=False)
    figure, axes = canvas(7, 1.3 + 0.33 * len(table))
    paired_bars(axes, table[list(names)].rename(columns=names))
    axes.set(xlabel="Weight (share of 1)", title="How much each form counts")
    return figure


def prior_width(fit: DamageFitTables) -> Figure:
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


PAGE = Page(
    "damage_fit.html",
    {"curves": curves, "average": average, "weights": weights, "prior_width": prior_width},
)
