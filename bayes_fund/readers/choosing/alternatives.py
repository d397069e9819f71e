"""The refusal of a file that holds several scenarios, variants or sheets, with the way on."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from bayes_fund.errors import warn
from bayes_fund.readers.choosing.selection import COLUMN, SHEET
from bayes_fund.readers.labels.plan import Role, TablePlan
from bayes_fund.readers.opening.numbers import clean, text
from bayes_fund.readers.words import listed, words

PAST = re.compile(r"\b(estimates?|histor\w+|observed|actual|past)\b")
CENTRAL = re.compile(r"\b(medi(um|an)|ssp2|baseline|central|main)( variant)?$")
ORDER = {Role.SCENARIO: 0, Role.ASIDE: 3, Role.NOTE: 4, None: 5}  # other labels are 1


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
            dated = {k for k, x in plan.measures.items() if x.year}
            headers = ["" if k in dated else x for k, x in enumerate(plan.grid.header)]
            found[COLUMN] = np.array(headers, object)[part.column]
        parts.append(pd.DataFrame(found, part.index))
    labels = pd.concat(parts).fillna("")
    return labels[sorted(labels, key=ranks.__getitem__)].loc[cells.index]


def is_past(labels: pd.DataFrame) -> pd.Series:
    """Estimates go before any projection, and are no choice beside it."""
    past = {x for name in labels for x in labels[name].unique() if x and PAST.search(words(x))}
    return labels.isin(past).any(axis=1)


def are_rivals(source: str, cells: pd.DataFrame, keys: list[str], scenarios: pd.DataFrame) -> bool:
    """Whether cells with the same `keys` come from different scenarios, and differ."""
    labels = scenarios.loc[cells.index]
    future = ~is_past(labels) & (labels != "").any(axis=1)
    labels, cells = labels[future], cells[future]
    if len(kinds := labels.drop_duplicates()) < 2:
        return False
    scenario = labels.groupby(list(labels)).ngroup()
    overlap = cells.assign(scenario=scenario).groupby(keys)[["scenario", "cell"]].nunique()
    if (overlap.scenario == 1).all():
        names = (" ".join(row) for row in kinds.itertuples(index=False))
        warn(
            f"{source}: its rows are of different models or scenarios, and were read as one: "
            f"{listed(names, quote="'")}. To keep one, use --select."
        )
    return bool((overlap > 1).all(axis=1).any())


def way_on(
    cells: pd.DataFrame, keys: list[str], labels: pd.DataFrame, option: Callable[[str, str], str]
) -> str:
    """The `labels` that tell apart `cells` with the same `keys`, and the option that chooses; or ""."""
    labels, needed = labels.loc[cells.index], list[str]()
    known = cells[keys].set_axis(range(len(keys)), axis=1)
    distinct = len(known.drop_duplicates())
    value = pd.Series(pd.factorize(cells.cell)[0], cells.index, name=-1)
    for name in labels:
        if len(pd.concat([known, value], axis=1).drop_duplicates()) == distinct:
            break
        finer = pd.concat([known, labels[name]], axis=1)
        if (count := len(finer.drop_duplicates())) > distinct:
            known, distinct, needed = finer, count, [*needed, name]
    if not needed:
        return ""
    options = labels[needed].drop_duplicates()
    central = options.map(lambda x: bool(CENTRAL.search(words(x)))).sum(axis=1) - is_past(options)
    example = options.loc[central.idxmax()]
    differ = "; ".join(f"{name} ({listed(options[name], 30, quote="'")})" for name in needed)
    typed = " ".join(option(name, example[name]) for name in needed)
    return f"The series differ in {differ}. Choose one, for example with {typed}"
