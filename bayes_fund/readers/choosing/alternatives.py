"""The refusal of a file that holds several scenarios, variants or sheets, with the way on."""

import re

import numpy as np
import pandas as pd

from bayes_fund.readers.choosing.selection import COLUMN, SHEET, Selection
from bayes_fund.readers.labels.plan import TablePlan
from bayes_fund.readers.labels.roles import Role
from bayes_fund.readers.opening.numbers import clean, text
from bayes_fund.readers.words import listed, words

PAST = re.compile(r"\b(estimates?|histor\w+|observed|actual|past)\b")
CENTRAL = re.compile(r"\b(medi(um|an)|ssp2|baseline|central|main)( variant)?$")
ORDER = {Role.SCENARIO: 0, Role.ASIDE: 3, Role.NOTE: 4, None: 5}  # other labels are 1
SAMPLE = 100_000  # cells


def _texts(cells: pd.Series) -> np.ndarray:
    codes, raw = pd.factorize(cells)
    return np.array([text(clean(x)) for x in raw.tolist()], object)[codes]


def labels_of(
    cells: pd.DataFrame, plans: list[TablePlan], only: Role | None = None
) -> pd.DataFrame:
    """For each cell of the long table, what the user could select it by; likeliest first."""
    parts, ranks = [], {SHEET: 2.0, COLUMN: 2.5}
    for number, part in cells.groupby("plan"):
        plan, found = plans[number], {}
        taken = {*plan.places, plan.year, plan.un_number, *plan.measures}
        others = [
            k for k, x in enumerate(plan.grid.keys) if k not in taken and x not in ("", "index")
        ]
        for k in [k for k in others if only in (None, plan.roles.get(k))][:60]:
            name, role = plan.grid.header[k], plan.roles.get(k)
            texts = _texts(plan.grid.cells[k].iloc[part.position])
            if role is not None or not any(re.search(r"\d[.,]\d|\d{5}", x) for x in set(texts)):
                found[name] = texts
                ranks[name] = ORDER.get(role, 1)
        if only is None:
            found[SHEET] = np.full(len(part), plan.grid.sheet, object)
            headers = [x if plan.year is not None else "" for x in plan.grid.header]
            found[COLUMN] = np.array(headers, object)[part.column]
        parts.append(pd.DataFrame(found, part.index))
    labels = pd.concat(parts).fillna("")
    return labels[sorted(labels, key=ranks.__getitem__)].loc[cells.index]


def is_past(labels: pd.DataFrame) -> pd.Series:
    """Estimates go before any projection, and are no choice beside it."""
    past = {x for name in labels for x in labels[name].unique() if x and PAST.search(words(x))}
    return labels.isin(past).any(axis=1)


def way_on(cells: pd.DataFrame, plans: list[TablePlan], selection: Selection, kind: str) -> str:
    """What differs among `cells` of one country and year, and the option that chooses; or ""."""
    if len(cells) > SAMPLE:
        cells = cells.sort_values(["country", "year"], kind="stable").iloc[:SAMPLE]
    labels, needed = labels_of(cells, plans), list[str]()
    distinct = len(cells.drop_duplicates(["country", "year"]))
    known = cells[["country", "year"]].set_axis([0, 1], axis=1)
    value = pd.Series(pd.factorize(cells.cell)[0], cells.index, name=2)
    for name in labels:
        finer = known.assign(**{name: labels[name]})
        if len(pd.concat([known, value], axis=1).drop_duplicates()) == distinct:
            break
        if (count := len(finer.drop_duplicates())) > distinct:
            known, distinct, needed = finer, count, [*needed, name]
    if not needed:
        return ""
    options = labels[needed].drop_duplicates()
    central = options.map(lambda x: bool(CENTRAL.search(words(x)))).sum(axis=1) - is_past(options)
    example = options.loc[central.idxmax()]
    differ = "; ".join(f"{name} ({listed(options[name], 30, quote="'")})" for name in needed)
    typed = " ".join(selection.option(kind, name, example[name]) for name in needed)
    return f"The series differ in {differ}. Choose one, for example with {typed}"
