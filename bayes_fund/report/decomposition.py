"""The figures and page of a decomposition."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from bayes_fund.analysis.decomposition import DecompositionTables
from bayes_fund.analysis.formats import headline_case
from bayes_fund.errors import InputError
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD
from bayes_fund.report import payloads, views
from bayes_fund.report.canvas import canvas, paired_bars
from bayes_fund.report.pages import Page
from bayes_fund.report.run import page_context
from bayes_fund.report.run_figures import case_title, sectors

ORDERS = {"total_order": "Total", "first_order": "First order"}
BILLION = 1e9
SHOWN_GROUPS = 10  # in the figure of what is worth learning


def indices(
    result: DecompositionTables,
    country: str = WORLD,
    ranks: bool = False,
    year: int | None = None,
    discount: str | None = None,
) -> Figure:
    code, case = result._code(country), views.chosen_case(result, year, discount)
    prefix, of_what = ("rank_", "variance of ranks") if ranks else ("", "variance")
    names = {prefix + name: text for name, text in ORDERS.items()}
    rows = views.select(result.indices(), code=code, **case).set_index("group")
    rows = rows.sort_values(prefix + "total_order", ascending=False)
    figure, axes = canvas(7.5, 1.6 + 0.24 * len(rows))
    errors = {text: (rows[f"{name}_low"], rows[f"{name}_high"]) for name, text in names.items()}
    paired_bars(axes, rows[list(names)].rename(index=wording.topic, columns=names), errors)
    axes.set_xlabel(f"Share of the {of_what}, with 90% intervals")
    axes.set_title(case_title(result, result._places.name(code), case))
    return figure


def _worth(result: DecompositionTables, case: dict[str, Any]) -> pd.DataFrame:
    """The world's rows, the most valuable first. There are none where nothing was valued."""
    rows = views.select(result.indices(), code=WORLD, **case)
    if "worth_learning" not in rows:
        return rows[:0]
    return rows.dropna(subset="worth_learning").sort_values("worth_learning", ascending=False)


def worth_learning(
    result: DecompositionTables, year: int | None = None, discount: str | None = None
) -> Figure:
    case = views.chosen_case(result, year, discount)
    rows = _worth(result, case).set_index("group").head(SHOWN_GROUPS)
    if rows.empty:
        raise InputError(
            "This result has no worth of learning. That needs CO2, a national model and a rule "
            "without equity weights, and version 0.2.0 did not store it."
        )
    rows = rows.filter(like="worth_learning").rename(index=wording.topic) / BILLION
    figure, axes = canvas(7.5, 1.3 + 0.26 * len(rows))
    errors = {"worth_learning": (rows.worth_learning_low, rows.worth_learning_high)}
    paired_bars(axes, rows[["worth_learning"]], errors)
    axes.get_legend().remove()
    axes.set_xlabel(f"Billion {result.config['price_year']} US$ a year, with 90% intervals")
    axes.set_title(case_title(result, "Worth learning", case))
    return figure


def _dollars(amount: float) -> str:
    """Two significant digits, which is more than most of these estimates have."""
    amount = float(f"{amount:.2g}")
    for size, word in ((1e12, "trillion"), (BILLION, "billion"), (1e6, "million")):
        if amount >= size:
            return f"US$ {amount / size:,g} {word}"
    return f"US$ {amount:,.0f}"


def _context(result: DecompositionTables) -> dict[str, Any]:
    context = page_context(result, result.summary(), payloads.decomposition_payload(result))
    case = dict(zip(("year", "discount"), headline_case(result.config), strict=True))
    worth, bodies = _worth(result, case), None
    if result._bodies:
        bodies = views.select(result.bodies(), code=WORLD, **case)
    leading = views.select(result.leaders(), code=WORLD, **case)
    leaders = " ".join([*leading.leader, *leading.rivals]).split()
    return context | {
        "leaders": [wording.unknown(group) for group in leaders],
        "setting": wording.setting(result.config | {"damage": wording.bodies(result._weighed)}),
        "worth": worth if len(worth) and worth.worth_learning.max() > 0 else None,
        "dollars": _dollars,
        "shares": views.select(result.indices(), code=WORLD, **case).set_index("group"),
        "bodies": bodies,
    }


PAGE = Page(
    "decomposition.html",
    {"indices": indices, "sectors": sectors, "worth_learning": worth_learning},
    _context,
)
