"""The figures and page of a damage fit."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from bayes_fund.analysis.damage_fit import HEADLINE_WARMING, DamageFitTables
from bayes_fund.errors import InputError
from bayes_fund.inputs import wording
from bayes_fund.report import style
from bayes_fund.report.canvas import canvas, paired_bars
from bayes_fund.report.pages import Page

DASHES = ("-", "--", "-.", ":")
MARKERS = "osD^v"
LIKELY = 0.01  # the probability from which a form's loss is set beside the methods'


def _estimates(fit: DamageFitTables) -> tuple[Figure, Any]:
    data, warming = fit.tree["observed_data"], fit.tree["curves"]["warming"]
    figure, axes = canvas(8.5, 4.6)
    size = 22 if fit._pooling == "study" else 10 + 22 * data["weight"] / data["weight"].max()
    axes.scatter(data["warming_c"], data["loss_pct"], size, style.INK, zorder=3, label="Estimates")
    limit = float(data["warming_c"].max())
    axes.axvspan(limit, warming[-1], facecolor="#f3f3f3", edgecolor="#d5d5d5", hatch="//", zorder=0)
    axes.annotate(
        f" No estimates past {limit:g} °C", (limit, 0.02), xycoords=("data", "axes fraction")
    )
    axes.axhline(0, color=style.INK, linewidth=0.6)
    low, high = float(data["loss_pct"].min()), float(data["loss_pct"].max())
    axes.set(
        xlim=(warming[0] - 0.2, warming[-1]),
        ylim=(low - 0.2 * (high - low), high + 0.6 * (high - low)),
    )
    axes.set(xlabel="Global warming (°C)", ylabel="Loss (% of GDP)")
    return figure, axes


def curves(fit: DamageFitTables) -> Figure:
    figure, axes = _estimates(fit)
    stored = fit.tree["curves"]
    for k, (form, curve) in enumerate(stored["form_mean"].to_pandas().iterrows()):
        dashes = DASHES[(k + k // 8) % 4]
        axes.plot(curve, color=style.PALETTE[k % 8], linestyle=dashes, label=wording.body(form))
    axes.set_title("Each form's mean curve")
    axes.legend(loc="upper left")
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
    names = {"weight": "Model probability", "stacking_weight": "Stacking weight"}
    table = fit.weights().set_index("form").sort_values("weight", ascending=False)
    figure, axes = canvas(7, 1.3 + 0.33 * len(table))
    paired_bars(axes, table[list(names)].rename(index=wording.body, columns=names))
    axes.set(xlabel="Weight (share of 1)", title="How much each form counts")
    return figure


def prior_width(fit: DamageFitTables) -> Figure:
    table = fit.tree["weights"]["weight_by_width"].to_pandas()
    figure, axes = canvas(8.5, 3.8)
    for k, (form, row) in enumerate(table.iterrows()):
        line = {"color": style.PALETTE[k % 8], "linestyle": DASHES[k % 4], "marker": "."}
        axes.plot(row, label=wording.body(form), **line)
    axes.set(xscale="log", xlabel="Prior width of the coefficients (multiple of the default)")
    axes.set_xticks(table.columns, [f"{x:g}" for x in table.columns])
    axes.minorticks_off()
    axes.set(ylabel="Model probability (share of 1)", title="Wider priors favour simpler forms")
    figure.legend(loc="outside right center")
    return figure


def methods(fit: DamageFitTables) -> Figure:
    found, estimates = fit.methods(), fit._estimates
    if found.empty:
        raise InputError("These estimates name no methods. Add a column 'method', and fit again.")
    figure, axes = canvas(8.5, 4.6)
    for k, (name, loss) in enumerate(zip(found.method, found.loss_at_3c, strict=True)):
        own, colour = estimates[estimates.method == name], style.PALETTE[k % 8]
        label = f"{wording.method(name)}: {loss:z.1f}% at {HEADLINE_WARMING:g} °C"
        axes.scatter(own.warming_c, own.loss_pct, 22, colour, marker=MARKERS[k % 5], label=label)
        warming = np.linspace(0, own.warming_c.max())
        axes.plot(warming, loss * (warming / HEADLINE_WARMING) ** 2, color=colour)
    axes.axhline(0, color=style.INK, linewidth=0.6)
    axes.set(xlabel="Global warming (°C)", ylabel="Loss (% of GDP)")
    axes.set_title("The estimates by method, each with its own T² curve")
    axes.legend(loc="upper left")
    return figure


def left_out(fit: DamageFitTables) -> Figure:
    rows, scores = fit.left_out(), fit.scores().set_index("pooling")
    figure, grid = canvas(8.5, 0.8 + 2.7 * len(scores), len(scores), sharey=True, squeeze=False)
    for axes, (pooling, score) in zip(grid.flat, scores.iterrows(), strict=True):
        own = rows[rows.pooling == pooling].sort_values("warming_c", kind="stable")
        at, inside = np.arange(len(own)), own.loss_pct.between(own.q05, own.q95)
        band = {"color": style.PALETTE[0], "width": 0.8}
        axes.bar(at, own.q95 - own.q05, bottom=own.q05, alpha=0.2, label="90% interval", **band)
        axes.bar(at, own.q75 - own.q25, bottom=own.q25, alpha=0.35, label="50% interval", **band)
        axes.scatter(at[inside], own.loss_pct[inside], 9, style.INK, label="Estimate")
        outside = {"color": style.PALETTE[1], "marker": "x", "label": "Estimate outside both"}
        axes.scatter(at[~inside], own.loss_pct[~inside], 22, **outside)
        ticks = np.linspace(0, len(own) - 1, min(len(own), 9)).round().astype(int)
        axes.set_xticks(ticks, [f"{x:.1f}".replace("-", "−") for x in own.warming_c.iloc[ticks]])
        axes.set(xlabel="The estimates in order of warming (°C)", ylabel="Loss (% of GDP)")
        axes.use_sticky_edges = False
        axes.set_title(f"{wording.POOLINGS[str(pooling)]}: a score of {score.score:.2f}")
    grid.flat[0].legend(loc="upper left", ncols=2)
    return figure


def _context(fit: DamageFitTables) -> dict[str, Any]:
    at = fit.tree["curves"].to_dataset().interp(warming=HEADLINE_WARMING)
    weights, estimates, by_method = fit.weights(), fit._estimates, fit.methods()
    likely = at["form_mean"].to_series()[weights.form[weights.weight >= LIKELY]]
    scores = None
    if "left_out" in fit.tree:
        scores = fit.scores().set_index("pooling", drop=False)
        scores["pooling"] = scores.pooling.map(wording.POOLINGS)
        scores[["within_50", "within_90"]] *= 100
    return {
        "loss": {name: float(at[name]) for name in ("mean", "q05", "q95")},
        "weights": weights,
        "best": weights.loc[weights.weight.idxmax()],
        "by_form": likely,
        "by_method": by_method.assign(method=by_method.method.map(wording.method)),
        "estimates": estimates.assign(method=estimates.method.map(wording.method)),
        "scores": scores,
        "pooled": fit._pooling == "study",
    }


PAGE = Page(
    "damage_fit.html",
    {
        "curves": curves,
        "average": average,
        "weights": weights,
        "prior_width": prior_width,
        "methods": methods,
        "left_out": left_out,
    },
    _context,
)
