"""The figures and page of `appraise`."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bayes_fund.analysis.appraisal import AppraisalTables
from bayes_fund.analysis.formats import with_supported_digits
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD
from bayes_fund.report import bar_charts, question_text, style, views
from bayes_fund.report.canvas import canvas, world_map
from bayes_fund.report.pages import Page
from bayes_fund.storage.stored import described

ALL = "All gases"


def _rule(result: AppraisalTables, discount: str | None) -> str:
    return str(views.chosen_case(result, None, discount)["discount"])


def _national_scale(result: AppraisalTables) -> tuple[float, str]:
    """A thousandth of the world's, so that small countries keep some digits."""
    return question_text.scale_for(question_text.appraisal_scale(result)[0] / 1000)


def by_year(result: AppraisalTables, discount: str | None = None) -> Figure:
    rule = _rule(result, discount)
    rows = views.select(result.schedule(), discount=rule)
    wide = rows.pivot_table("value", "year", "gas", "sum", sort=False).fillna(0).sort_index()
    by, word = question_text.scale_for(wide.abs().max().max())
    figure, axes = canvas(7, 3.4)
    above, below = 0 * wide.iloc[:, 0], 0 * wide.iloc[:, 0]
    for (gas, values), colour in zip((wide / by).items(), style.PALETTE, strict=False):
        axes.bar(wide.index, values, bottom=above.where(values > 0, below), color=colour, label=gas)
        above, below = above + values.clip(lower=0), below + values.clip(upper=0)
    axes.axhline(0, color=style.INK, linewidth=0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set(xlabel="Year of emission", ylabel=f"{word}{result.unit}")
    axes.set_title(
        f"Harm to the world, valued in {result.base_year}\n{views.rule_label(result, rule)}"
    )
    axes.legend()
    return figure


def value_map(result: AppraisalTables, discount: str | None = None) -> Figure:
    rule, (by, word) = _rule(result, discount), _national_scale(result)
    values = views.select(result.summary(), discount=rule).set_index("code")[result._central] / by
    figure, axes = canvas(9, 5.4)
    caption = f"{word}{result.unit} (blue: better off, red: worse off, grey: not modelled)"
    world_map(axes, views.place_of_country(result).map(values), caption)
    title = f"{style.STATISTICS[result._central]} harm, valued in {result.base_year}"
    axes.set_title(f"{title}\n{views.rule_label(result, rule)}")
    return figure


def _context(result: AppraisalTables) -> dict[str, Any]:
    rule, (by, word) = _rule(result, None), question_text.appraisal_scale(result)
    words = described(result.tree, "rules")
    rows = pd.concat([result.by_gas(), result.summary().assign(gas=ALL)], ignore_index=True)
    worlds = with_supported_digits(question_text.scaled(views.select(rows, code=WORLD), by))
    per, prefix = _national_scale(result)
    rows = with_supported_digits(question_text.scaled(rows, per))
    shown = ["best_guess"]
    if result._sampled:
        shown += ["mean", "mcse", "q05", "q95"]
    headings = ["Best guess", "Mean", "±", "5%", "95%"][: len(shown)]
    cases = [
        bar_charts.case(
            {"year": result.base_year, "discount": x, "words": words[x]}
            | {"sentence": f"Discounted to {result.base_year} by {words[x]}."},
            views.select(rows, discount=x),
            lambda place: bar_charts.intervals(place, lambda row: row.gas, ALL),
            lambda place: [bar_charts.signed(getattr(place[-1], name)) for name in shown],
            result.config["places"],
        )
        for x in sorted(words, key=lambda x: x != rule)[: bar_charts.MOST_CASES]
    ]
    read = views.select(result.schedule(), discount=rule).groupby("gas", sort=False)
    spans = read.agg(first=("year", "min"), last=("year", "max"), tonnes=("tonnes", "sum"))
    gases = views.select(worlds, discount=rule).set_index("gas")[result._central]
    return {
        "word": word,
        "rule_words": words[rule],
        "setting": wording.setting(result.config),
        "notes": described(result.tree, "notes"),
        "world": views.select(worlds, discount=rule, gas=ALL).iloc[0],
        "worlds": views.select(worlds, gas=ALL),
        "spans": spans.assign(years=read.size(), value=gases).reset_index(),
        "interpolated": bool(result.schedule().interpolated.any()),
        "data": bar_charts.payload(rows, cases, len(words), prefix + result.unit, headings),
    }


PAGE = Page("appraisal.html", {"years": by_year, "map": value_map}, _context)
