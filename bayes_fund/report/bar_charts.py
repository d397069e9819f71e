"""Charts of floating bars, which serve for intervals and for waterfalls, in figures and in pages."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from bayes_fund.analysis.formats import rounded
from bayes_fund.inputs import wording
from bayes_fund.report import style
from bayes_fund.report.canvas import canvas

PART, WHOLE = "#9db4cc", "#5b6b7d"
MOST_CASES = 12  # in a page; the CSV files hold all


class Bar(NamedTuple):
    label: str
    start: float
    end: float
    mark: float  # NaN for none
    text: str
    colour: str


def signed(x: float) -> str:
    return rounded(x).replace("-", "−")


def intervals(rows: Iterable[Any], label: Callable[[Any], str], whole: str = "") -> list[Bar]:
    """From rows with supported digits: the 90% interval and the mean, or a best guess from zero."""
    bars = []
    for row in rows:
        colour = WHOLE if label(row) == whole else PART
        ends = row.q05, row.q95, row.mean
        if math.isnan(row.mean):
            ends = 0.0, row.best_guess, row.best_guess
        bars.append(Bar(label(row), *ends, signed(ends[-1]), colour))
    return bars


def draw(axes: Any, bars: Sequence[Bar], caption: str) -> None:
    at = range(len(bars))
    widths = [x.end - x.start for x in bars]
    axes.use_sticky_edges = False
    axes.barh(at, widths, 0.62, [x.start for x in bars], color=[x.colour for x in bars])
    axes.plot([x.mark for x in bars], at, "o", color=style.INK, markersize=4)
    axes.axvline(0, color=style.INK, linewidth=0.6)
    axes.set_yticks(at, [x.label for x in bars])
    axes.set(ylim=(len(bars) - 0.5, -0.5), xlabel=caption)
    axes.tick_params(axis="y", length=0)
    figures = axes.secondary_yaxis("right")
    figures.set_yticks(at, [x.text for x in bars])
    figures.tick_params(length=0)
    for spine in (axes.spines["left"], figures.spines["right"]):
        spine.set_visible(False)


def figure(bars: Sequence[Bar], title: str, caption: str) -> Figure:
    made, axes = canvas(7, 1.1 + 0.3 * len(bars))
    draw(axes, bars, caption)
    axes.set_title(title)
    return made


def case(
    labels: Mapping[str, Any],
    rows: pd.DataFrame,
    bars: Callable[[list[Any]], list[Bar]],
    cells: Callable[[list[Any]], list[str]],
    kind_of_places: str = "countries",
) -> dict[str, Any]:
    """What `bar_charts.js` needs of one year and rule: a chart and a table row for each place."""
    places: dict[str, list[Any]] = {}
    for row in rows.itertuples():
        places.setdefault(str(row.code), []).append(row)

    def plain(x: Any) -> Any:
        if isinstance(x, str):
            return x
        return float(f"{x:.5g}") if math.isfinite(x) else None

    return {
        **labels,
        "label": wording.rule(labels["discount"], kind_of_places),
        "charts": [[list(map(plain, bar)) for bar in bars(x)] for x in places.values()],
        "cells": [cells(x) for x in places.values()],
    }


def payload(
    rows: pd.DataFrame, cases: list[dict[str, Any]], count: int, caption: str, headings: list[str]
) -> dict[str, Any]:
    """`count` is the number of cases in the result, of which the page has `cases`."""
    places = rows.drop_duplicates("code")
    return {
        "codes": places.code.tolist(),
        "names": places["name"].tolist(),
        "cases": cases,
        "omitted": count - len(cases),
        "caption": caption,
        "headings": headings,
    }
