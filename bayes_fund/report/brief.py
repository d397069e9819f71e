"""A country's brief: two printed pages, for someone who will read nothing else."""

import math
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from bayes_fund.analysis import effects, liability
from bayes_fund.analysis.evidence import JUDGEMENT, POOLED, EvidenceTables
from bayes_fund.analysis.formats import with_supported_digits
from bayes_fund.analysis.run import RunTables
from bayes_fund.errors import InputError
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD
from bayes_fund.readers.words import shortened
from bayes_fund.report import bar_charts, country_outlook, prose, question_text, style, views
from bayes_fund.report.canvas import canvas
from bayes_fund.report.evidence import body_bars
from bayes_fund.report.pages import Page, write_page
from bayes_fund.storage.stored import described

# What keeps any result to two pages. The full report has the rest.
MOST_BARS, MOST_CASES, MOST_CAUTIONS, MOST_LETTERS = 9, 6, 5, 400

type Briefed = RunTables | EvidenceTables


def _central(result: Briefed) -> str:
    return "best_guess" if result.config["best_guess"] else "mean"


def _body(name: str) -> str:
    return shortened(wording.body(name), 40)


def _parts(result: Briefed, code: str) -> pd.DataFrame:
    """The place's cost by body of evidence, or by its largest sectors."""
    at = {"code": code, **views.chosen_case(result, None, None)}
    if isinstance(result, EvidenceTables):
        rows = views.select(result._summary, **at)
        return rows.loc[sorted(rows.weight.nlargest(MOST_BARS, "last").index)]
    rows, central = views.select(result._sector_summary, **at), _central(result)
    return rows.loc[rows[central].abs().nlargest(MOST_BARS).index].sort_values(central)[::-1]


def _chart(result: Briefed, code: str) -> Figure:
    rows = with_supported_digits(_parts(result, code)).itertuples()
    if isinstance(result, EvidenceTables):
        bars = [x._replace(label=_body(x.label)) for x in body_bars(rows)]
    else:
        bars = bar_charts.intervals(rows, lambda row: shortened(style.label(row.sector), 24))
    figure, axes = canvas(8, 0.55 + 0.19 * len(bars))
    bar_charts.draw(axes, bars, f"{result.unit} (a loss is positive)")
    return figure


def _owed(result: Briefed, code: str, case: dict[str, Any]) -> dict[str, Any] | None:
    """None where the result holds no national emissions."""
    if isinstance(result, EvidenceTables):
        rows = result.liability(code)
    elif "emissions" in result._predictive:
        rows = liability.table(result, result._members(code))
    else:
        return None
    # A liability may have a rule of its own in place of each of the result's.
    rules = dict(zip(result.config["discount"], liability.rules_of(result.config), strict=True))
    rows = views.select(rows, year=case["year"])
    rows = rows[rows.discount.isin([case["discount"], rules[case["discount"]]])]
    rows = rows[rows.discount == rows.discount.iloc[-1]]
    net = rows.iloc[-1]
    if not math.isfinite(net[_central(result)]):
        return None
    by, word = question_text.scale_for(net[_central(result)])
    shown = with_supported_digits(question_text.scaled(rows, by))
    per, prefix = question_text.scale_for(net.emissions)
    return {
        "row": shown.iloc[-1],
        "each": shown[_central(result)].iloc[:-1],
        "word": word,
        "rule": wording.rule(net.discount, result.config["places"]),
        "tonnes": f"{bar_charts.signed(net.emissions / per)} {prefix}tonnes",
    }


def _cautions(result: Briefed, row: pd.Series) -> list[str]:
    """Those about this place first."""
    found, name, places = [], wording.place(row["name"]), result.config["places"]
    if isinstance(result, RunTables):
        damages = [result.config["damage"]]
        clauses = result._effects((row.code,), with_tail=not result.config["best_guess"])
        found += effects.warning({name: clauses}, name)
    else:
        damages = list(result._bodies)
    if row.n_failed:
        found.append(f"{row.n_failed:,} of its draws failed, and are left out.")
    if filled := country_outlook.filled_inputs(row.code, damages):
        found.append(
            f"The sources lack some data for {name}, which were filled in from its neighbours or "
            f"its region: {', '.join(filled)}."
        )
    return [shortened(prose.plain(x, places), MOST_LETTERS) for x in (*found, *result.warnings)]


def _context(result: Briefed, code: str) -> dict[str, Any]:
    case, central, rows = views.chosen_case(result, None, None), _central(result), result._summary
    pooled = isinstance(result, EvidenceTables)
    rows = with_supported_digits(views.select(rows, evidence=POOLED) if pooled else rows)
    now = views.select(rows, **case).set_index("code", drop=False)
    own, world = (views.select(rows, code=x) for x in (code, WORLD))
    cases = own.assign(world=world[central].to_numpy())
    others = (cases.year != case["year"]) * 1 + (cases.discount != case["discount"])
    cases = cases.loc[sorted(others.nsmallest(MOST_CASES).index)]
    rules, people = described(result.tree, "rules"), views.billions_of_people(result)
    values = now[central].astype(float)
    context = {
        "code": code,
        "central": central,
        "pooled": pooled,
        "year": case["year"],
        "rule_words": rules[case["discount"]],
        "row": now.loc[code],
        "world": now.loc[WORLD],
        "rank": int((values.drop(WORLD) > values[code]).sum()) + 1,
        "count": len(values) - 1,
        "share_of_cost": 100 * values[code] / values[WORLD] if values[WORLD] > 0 else 0.0,
        "share_of_people": 100 * people[code] / people[WORLD],
        "pieces": with_supported_digits(_parts(result, code)),
        "cases": cases,
        "more_cases": len(own) - len(cases),
        "owed": _owed(result, code, case),
        "cautions": _cautions(result, now.loc[code]),
        "outlook": country_outlook.context(result, code, case),
        "most_cautions": MOST_CAUTIONS,
        "remarks": shortened(prose.remarks(result).replace("\n", ". "), MOST_LETTERS),
        "setting": wording.setting(result.config, with_body=not pooled),
        "shortened": shortened,
    }
    if isinstance(result, EvidenceTables):
        context |= {
            "body": _body,
            "judgement": JUDGEMENT,
            "signs": views.select(result.signs(), code=code, **case).iloc[0],
            "bodies": with_supported_digits(views.select(result._summary, code=code, **case)[:-1]),
        }
    return context


BRIEF = Page("brief.html", {"parts": _chart}, _context)


def write_brief(result: Briefed, path: Path, code: str) -> None:
    """For the result's first emission year, under the rule that its report leads with."""
    if code == WORLD:
        raise InputError("A brief is for one country. The world's figures lead report.html.")
    write_page(BRIEF, result, path, code=code)
