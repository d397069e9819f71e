"""The paper's Figures 2 to 8, redrawn from our results, and Tables A and B beside ours."""

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from bayes_fund.analysis.formats import REFERENCE_RULE
from bayes_fund.inputs import wording
from bayes_fund.inputs.discount import PAPER_RULES
from bayes_fund.paper import claims
from bayes_fund.paper.reproduction import PRICE_YEAR, ReproductionTables, with_supported_sums
from bayes_fund.report import style
from bayes_fund.report.canvas import canvas, paired_bars, world_map
from bayes_fund.report.pages import Page

UNIT = f"{PRICE_YEAR} US$/tCO2"
MEAN = f"Mean cost ({UNIT})"
AXES = {
    "population": "Population in 2018 (million)",
    "income": "GDP in 2018 (billion 1995 US$)",
    "income_per_head": "Income per head in 2018 (1995 US$)",
    "temperature": "Mean temperature (°C)",
}


def _scatter(
    axes: Any, x: pd.Series, y: pd.Series, labels: tuple[str, str], named: int = 4, **look: Any
) -> None:
    points = pd.DataFrame({"x": x, "y": y}).dropna()
    axes.scatter(points.x, points.y, 12, **{"color": style.PALETTE[0], "alpha": 0.75} | look)
    for code in points.y.abs().nlargest(named).index:
        axes.annotate(code, points.loc[code], xytext=(3, 3), textcoords="offset points", fontsize=8)
    axes.set(xlabel=labels[0], ylabel=labels[1])
    axes.margins(0.08)


def _against(axes: Any, indicator: str, cost: pd.Series, title: str = "") -> None:
    x = claims.indicators()[indicator]
    _scatter(axes, x, cost, (AXES[indicator], MEAN), named=3)
    axes.set_title(f"{title}correlation {x.corr(cost):.2f}")


def figure_2(result: ReproductionTables) -> Figure:
    figure, grid = canvas(9, 6.2, 2, 2)
    for axes, indicator in zip(grid.flat, AXES, strict=True):
        _against(axes, indicator, result._findings.national())
    return figure


def figure_3(result: ReproductionTables) -> Figure:
    figure, pair = canvas(9, 3.6, 1, 2)
    for axes, damage in zip(pair, ("tol_linear", "weitzman2012"), strict=True):
        _against(axes, "income", result._findings.national(damage), f"{wording.body(damage)}: ")
    return figure


def figure_4(result: ReproductionTables) -> Figure:
    figure, pair = canvas(9, 3.8, 1, 2)
    best, mean = result._findings.national(statistic="best_guess"), result._findings.national()
    for axes, title, limit in zip(
        pair, ("All countries", "Means under 0.15"), (float("inf"), 0.15), strict=True
    ):
        _scatter(axes, best, mean[mean.abs() < limit], (f"Best guess ({UNIT})", MEAN), named=3)
        axes.axline((0, 0), slope=1, color=style.INK, linewidth=0.6)
        axes.set_title(title)
    return figure


def figure_5(result: ReproductionTables) -> Figure:
    largest = claims.indicators().nlargest(20, "income")
    means = pd.DataFrame({rule: result._findings.national(rule=rule) for rule in PAPER_RULES})
    figure, axes = canvas(8, 6.5)
    paired_bars(axes, means.loc[largest.index].rename(index=largest["name"], columns=wording.rule))
    axes.set_xlabel(MEAN)
    return figure


def figure_6(result: ReproductionTables) -> Figure:
    early, late = (result._findings.national(year=year) for year in claims.YEARS)
    figure, (top, bottom) = canvas(8.5, 9, 2)
    per_head = early / (claims.indicators().population / 1000)
    world_map(top, per_head, f"Mean cost in 2025 ({UNIT} per billion people)")
    world_map(
        bottom,
        (late - early) / early.abs(),
        "Change by 2100 (multiples of the size of the cost in 2025)",
    )
    return figure


def figure_7(result: ReproductionTables) -> Figure:
    figure, axes = canvas(7, 4.4)
    for damage, elasticity, colour, marker in (
        ("tol_linear", 0, style.PALETTE[0], "o"),
        (claims.ELASTIC, claims.ELASTICITY, style.PALETTE[1], "^"),
    ):
        cost = result._findings.national(damage)
        text = f"Income elasticity {elasticity:g}: sum {cost.sum():.1f}"
        income = claims.indicators().income
        _scatter(
            axes, income, cost, (AXES["income"], MEAN), 3, color=colour, marker=marker, label=text
        )
    axes.legend()
    return figure


def figure_8(result: ReproductionTables) -> Figure:
    first = result.table("table_1").set_index("damage")
    sums = pd.DataFrame({damage: result._findings.sums(damage, "mean") for damage in first.index}).T
    figure, axes = canvas(8, 6)
    paired_bars(axes, sums.rename(index=wording.body, columns=wording.rule))
    axes.scatter(
        first.paper,
        range(len(first)),
        28,
        style.INK,
        marker="x",
        label=f"The paper: {wording.rule(REFERENCE_RULE)}",
    )
    axes.set_xscale("symlog", linthresh=1, linscale=0.3)
    axes.set_xticks([0, 1, 3, 10, 30, 100], ["0", "1", "3", "10", "30", "100"])
    axes.set_xlabel(f"World sum of the means ({UNIT}, logarithmic above 1)")
    axes.get_legend().remove()
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def _beside(result: ReproductionTables, name: str) -> Figure:
    rows = result.table(name).set_index(["discount", "code"])
    figure, panels = canvas(10, 3.7, 1, 3)
    for axes, rule in zip(panels, PAPER_RULES, strict=True):
        labels = (f"The paper's best guess ({UNIT})", f"Ours ({UNIT})")
        _scatter(axes, rows.paper_best_guess[rule], rows.best_guess[rule], labels, named=0)
        for code in ("USA", "CHN", "IND", "RUS", "JPN"):
            point = rows.loc[(rule, code), ["paper_best_guess", "best_guess"]]
            axes.annotate(code, point, xytext=(3, 3), textcoords="offset points", fontsize=8)
        axes.axline((0, 0), slope=1, color=style.INK, linewidth=0.6)
        axes.set_title(wording.rule(rule))
    return figure


def table_a(result: ReproductionTables) -> Figure:
    return _beside(result, "table_a_2025")


def table_b(result: ReproductionTables) -> Figure:
    return _beside(result, "table_b_2100")


def _context(result: ReproductionTables) -> dict[str, Any]:
    first, second = (with_supported_sums(result.table(f"table_{n}")) for n in (1, 2))
    leading = second.query("statistic == 'mean' and discount == @REFERENCE_RULE")
    scores = {name: result.table(name) for name in ("scorecard", "scorecard_b")}
    both = pd.concat(scores.values(), keys=["A, 2025", "B, 2100"], names=["table"]).reset_index(0)
    return {
        "table_1": first,
        "table_2": second,
        "sums": {row.damage: row for row in leading.itertuples()},
        "scores": both,
        "leading": list(
            both.query("statistic == 'best_guess' and discount == @REFERENCE_RULE").itertuples()
        ),
    }


FIGURES = {
    draw.__name__: draw
    for draw in (
        figure_2,
        figure_3,
        figure_4,
        figure_5,
        figure_6,
        figure_7,
        figure_8,
        table_a,
        table_b,
    )
}
PAGE = Page("reproduction.html", FIGURES, _context, folder=Path(__file__).with_name("templates"))
