"""The figures and page of `evidence`."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from bayes_fund.analysis.evidence import JUDGEMENT, POOLED, EvidenceTables
from bayes_fund.analysis.formats import headline_case, with_supported_digits
from bayes_fund.analysis.liability import about_rules
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD
from bayes_fund.report import bar_charts, prose, question_text, style, views
from bayes_fund.report.canvas import canvas, world_map
from bayes_fund.report.pages import Page
from bayes_fund.storage.stored import described

SIGNS = {
    "Every body finds a loss": style.DIVERGING[-1],
    "More find a loss": style.DIVERGING[-3],
    "As many each way": style.DIVERGING[4],
    "More find a gain": style.DIVERGING[2],
    "Every body finds a gain": style.DIVERGING[0],
}
EMITTERS = 8  # in the page's table of liabilities


def body_bars(rows: Any) -> list[bar_charts.Bar]:
    return bar_charts.intervals(rows, lambda row: wording.body(row.evidence), wording.body(POOLED))


def bodies(
    result: EvidenceTables,
    country: str = WORLD,
    year: int | None = None,
    discount: str | None = None,
) -> Figure:
    code, case = result._code(country), views.chosen_case(result, year, discount)
    rows = with_supported_digits(views.select(result._summary, code=code, **case))
    shown = "mean and 90% interval" if result._sampled else "best guess"
    title = f"{result._places.name(code)}: {views.in_words(result, case)}"
    assumed = prose.remarks(result)
    caption = "\n".join(filter(None, [f"{result.unit}: {shown}", assumed]))
    return bar_charts.figure(body_bars(rows.itertuples()), title, caption)


def agreement(
    result: EvidenceTables, year: int | None = None, discount: str | None = None
) -> Figure:
    case = views.chosen_case(result, year, discount)
    rows = views.select(result.signs(), **case).set_index("code")
    lead = rows.loss - rows.gain
    classes = [rows.verdict == "loss", rows.verdict == "gain", lead > 0, lead < 0]
    colours = np.array(list(SIGNS.values()))[np.select(classes, [0, 4, 1, 3], 2)]
    colour, shapes = dict(zip(rows.index, colours, strict=True)), style.outlines()
    figure, axes = canvas(9, 5.1)
    for code, rings in shapes["rings"].items():
        land = [np.reshape(ring, (-1, 2)) for ring in rings]
        fill = colour.get(code, style.NO_DATA)
        axes.add_collection(PolyCollection(land, fc=fill, ec="#666", lw=0.2), autolim=False)
    fills = [colour.get(code, style.NO_DATA) for code in shapes["dots"]]
    axes.scatter(*np.transpose(list(shapes["dots"].values())), 11, fills, ec="#444", lw=0.3)
    axes.set(xlim=(0, 2000), ylim=(900, 0), aspect="equal")
    axes.set_axis_off()
    axes.set_title(f"Where the evidence agrees on the sign: {views.in_words(result, case)}")
    keys = [Patch(fc=fill, ec="#666", lw=0.4, label=words) for words, fill in SIGNS.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), columnspacing=1)
    return figure


def pooled_map(
    result: EvidenceTables, year: int | None = None, discount: str | None = None
) -> Figure:
    case = views.chosen_case(result, year, discount)
    rows = views.select(result._summary, evidence=POOLED, **case).set_index("code")
    figure, axes = canvas(9, 5.4)
    world_map(axes, rows[result._central].drop(WORLD), f"{result.unit} (blue: gain, red: loss)")
    statistic = style.STATISTICS[result._central]
    axes.set_title(f"{statistic} of the pool: {views.in_words(result, case)}")
    return figure


def _payload(result: EvidenceTables, rows: pd.DataFrame) -> dict[str, Any]:
    pairs = list(product(*result._labels.values()))
    shown = sorted(pairs, key=lambda x: x != headline_case(result.config))[: bar_charts.MOST_CASES]

    def cells(place: list[Any]) -> list[str]:
        between = [f"{place[0].between:.0%}".replace("nan%", "")] if result._sampled else []
        return [bar_charts.signed(getattr(x, result._central)) for x in place] + between

    cases = [
        bar_charts.case(
            {"year": year, "discount": rule, "words": described(result.tree, "rules")[rule]},
            with_supported_digits(views.select(rows, year=year, discount=rule)),
            body_bars,
            cells,
        )
        for year, rule in shown
    ]
    headings = [wording.body(name) for name in (*result._bodies, POOLED)]
    if result._sampled:
        headings.append("Between")
    return bar_charts.payload(rows, cases, len(pairs), result.unit, headings)


def _liabilities(result: EvidenceTables, case: dict[str, Any]) -> pd.DataFrame:
    rule = result._liability_rule(case["discount"])
    rows = views.select(result._files["liability.csv"], year=case["year"], discount=rule)
    largest = rows.drop_duplicates("code").nlargest(EMITTERS, "emissions")
    rows = with_supported_digits(question_text.scaled(rows[rows.code.isin(largest.code)], 1e9))
    wide = rows.pivot(index="name", columns="evidence", values=result._central)
    return (
        wide.loc[largest["name"], [*result._bodies, POOLED]]
        .rename(columns=wording.body)
        .reset_index(names="")
    )


def _context(result: EvidenceTables) -> dict[str, Any]:
    case, rows = views.chosen_case(result, None, None), result._summary
    if result._sampled:
        rows = rows.merge(result._files["variance.csv"])
    world = with_supported_digits(views.select(rows, code=WORLD, **case))
    parts = world.iloc[:-1].sort_values(result._central)
    signs = views.select(result._files["signs.csv"], **case).iloc[1:]
    return {
        "year": case["year"],
        "rule_words": described(result.tree, "rules")[case["discount"]],
        "setting": wording.setting(result.config, with_body=False),
        "notes": described(result.tree, "notes"),
        "judgement": JUDGEMENT,
        "world": world,
        "pool": world.iloc[-1],
        "lowest": parts.iloc[0],
        "highest": parts.iloc[-1],
        "verdicts": signs.verdict.value_counts().to_dict(),
        "owed_rule": about_rules([result._liability_rule(case["discount"])]),
        "owed": _liabilities(result, case),
        "data": _payload(result, rows),
    }


PAGE = Page(
    "evidence.html", {"bodies": bodies, "agreement": agreement, "map": pooled_map}, _context
)
