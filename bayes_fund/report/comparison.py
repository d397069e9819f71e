"""The figures and page of `compare`."""

import math
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from bayes_fund.analysis import worlds
from bayes_fund.analysis.comparison import ORDER, ComparisonTables
from bayes_fund.analysis.formats import with_supported_digits
from bayes_fund.errors import unknown
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD
from bayes_fund.readers.words import shortened
from bayes_fund.report import bar_charts, prose, question_text, style, views
from bayes_fund.report.bar_charts import Bar, signed
from bayes_fund.report.canvas import canvas, world_map
from bayes_fund.report.pages import Page
from bayes_fund.storage.stored import described


def _case(result: ComparisonTables, year: int | None, discount: str | None) -> dict[str, Any]:
    usual = result._headline
    case = {"year": year or usual["year"], "discount": discount or usual["discount"]}
    for key, label in case.items():
        if label not in result._labels[key]:
            raise unknown(key, label, map(str, result._labels[key]))
    return case


def _waterfall(result: ComparisonTables, ends: Any, steps: list[Any]) -> list[Bar]:
    def end(side: str, name: str, value: float) -> Bar:
        name = wording.in_sentence(wording.recipe(name))
        label = f"{side}: {name if len(name) < 36 else '…' + name[-34:]}"
        return Bar(label, 0.0, value, math.nan, signed(value), bar_charts.WHOLE)

    def step(row: Any) -> Bar:
        colour, sign = (style.LOSS, "+") if row.change > 0 else (style.GAIN, "")
        span = row.level - row.change, row.level
        return Bar(style.label(row.step), *span, math.nan, sign + signed(row.change), colour)

    a, b = result._names
    return [end("A", a, ends.a), *map(step, steps), end("B", b, ends.b)]


def _shown(tables: dict[str, pd.DataFrame], **at: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    ends, steps = (views.select(tables[name], **at) for name in ("differences.csv", "steps.csv"))
    return question_text.differences(ends), with_supported_digits(steps, ["change", "level"])


def waterfall(
    result: ComparisonTables,
    country: str = WORLD,
    year: int | None = None,
    discount: str | None = None,
) -> Figure:
    case = _case(result, year, discount)
    tables = {"differences.csv": result.summary(country), "steps.csv": result.steps(country)}
    ends, steps = _shown(tables, **case)
    bars = _waterfall(result, next(ends.itertuples()), list(steps.itertuples()))
    title = f"{ends['name'].iloc[0]}: {views.in_words(result, case)}"
    return bar_charts.figure(bars, title, f"{result.unit}. The steps depend on their order.")


def difference_map(
    result: ComparisonTables, year: int | None = None, discount: str | None = None
) -> Figure:
    case = _case(result, year, discount)
    values = views.select(result.summary(), **case).set_index("code").difference
    figure, axes = canvas(9, 5.4)
    caption = f"{result.unit} (blue: lower in B, red: higher in B, grey: not modelled)"
    world_map(axes, views.place_of_country(result).map(values), caption)
    axes.set_title(f"B less A: {views.in_words(result, case)}")
    return figure


def _page_case(
    result: ComparisonTables, tables: dict[str, pd.DataFrame], at: dict[str, Any]
) -> dict[str, Any]:
    ends, steps = _shown(tables, **at)
    by_place: dict[Any, list[Any]] = {code: [] for code in ends.code}
    for row in steps.itertuples():
        by_place[row.code].append(row)
    shown = ["a", "b", "difference"]
    if result._sampled:
        shown.append("mcse")
    return bar_charts.case(
        at | {"words": described(result.tree, "rules")[at["discount"]]},
        ends,
        lambda place: _waterfall(result, place[0], by_place[place[0].code]),
        lambda place: [signed(getattr(place[0], name)) for name in shown],
        result.config["places"],
    )


def _context(result: ComparisonTables) -> dict[str, Any]:
    tables, headline = result._tables(), result._headline
    ends, steps = _shown(tables, code=WORLD, **headline)
    cases = [{"year": x, "discount": y} for x, y in product(*result._labels.values())]
    shown = sorted(cases, key=lambda at: at != headline)[: bar_charts.MOST_CASES]
    headings = ["A", "B", "B less A"]
    if result._sampled:
        headings.append("±")
    a, b = (wording.setting(result._stages[k]["config"]) for k in (0, -1))
    return {
        "names": [
            shortened(wording.in_sentence(wording.recipe(name)), 60) for name in result._names
        ],
        "year": headline["year"],
        "rule_words": described(result.tree, "rules")[headline["discount"]],
        "setting": f"A is {a}. B is {b}",
        "notes": described(result.tree, "notes"),
        "worlds_words": [
            worlds.in_words(stage["config"], stage.get(worlds.MEDIAN_WARMING, math.nan))
            for stage in (result._stages[0], result._stages[-1])
        ],
        "order": ORDER,
        "world": ends.iloc[0],
        "worlds": _shown(tables, code=WORLD)[0],
        "steps": steps.assign(
            step=steps.step.map(style.label),
            changes=[prose.changes(x, result.config["places"]) for x in steps.changes],
        ),
        "largest": max(steps.itertuples(), key=lambda x: abs(float(x.change)), default=None),
        "data": bar_charts.payload(
            tables["differences.csv"],
            [_page_case(result, tables, at) for at in shown],
            len(cases),
            result.unit,
            headings,
        ),
    }


PAGE = Page("comparison.html", {"waterfall": waterfall, "map": difference_map}, _context)
