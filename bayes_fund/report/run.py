"""The page of a run."""

from typing import Any

import pandas as pd

from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.analysis.formats import headline_case, with_supported_digits
from bayes_fund.analysis.run import RunTables
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD
from bayes_fund.report import literature, payloads, studies, views
from bayes_fund.report.pages import Page
from bayes_fund.storage.stored import described


def page_context(
    result: SimulatedTables, rows: pd.DataFrame, data: dict[str, Any]
) -> dict[str, Any]:
    year, rule = headline_case(result.config)
    shown = (rows.code == WORLD) | ((rows.year == year) & (rows.discount == rule))
    rows = with_supported_digits(
        rows[shown], ("mean", "premium", "unbounded_mean", "certainty_equivalent")
    )
    headline = views.select(rows, year=year, discount=rule)
    return {
        "year": year,
        "rule": rule,
        "rule_words": described(result.tree, "rules")[rule],
        "setting": wording.setting(result.config),
        "notes": described(result.tree, "notes"),
        "worlds": views.select(rows, code=WORLD),
        "world": headline.iloc[0],
        "places": headline.iloc[1:],
        "data": data,
    }


def _run_context(result: RunTables) -> dict[str, Any]:
    rows = result.summary()
    if not result.config["best_guess"]:
        rows = rows.merge(result.diagnostics())
    context = page_context(result, rows, payloads.run_payload(result))
    statistic = "best_guess" if result.config["best_guess"] else "mean"
    leading = context["places"].sort_values(statistic, ascending=False).head(3)
    return context | studies.context(result) | literature.context(result) | {"leading": leading}


# It draws its charts in the browser, and so is written without loading Matplotlib.
RUN = Page("run.html", {}, _run_context)
