"""Which rows of a schedule may be added up: never a total with its parts, or two alternatives."""

import re
from itertools import permutations

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.choosing import alternatives
from bayes_fund.readers.entries import Entries
from bayes_fund.readers.labels.headers import TOTAL
from bayes_fund.readers.labels.roles import Role
from bayes_fund.readers.places import REST, countries, in_table
from bayes_fund.readers.words import listed, words

BASKET = "all gases"
WHEN = ["key", "year"]
MAX_PARTS = 1000  # names of one column that are compared, each with each
ALTERNATIVE = re.compile(
    r"\b(baseline|bau|business as usual|counterfactual|scenario|(consumption|production) based|"
    r"territorial|we?a?m|edgar|primap|unfccc)\b|^(low|high|central|reference|policy|option \w)$"
)
CODE = re.compile(r"[A-Z]*\d[A-Za-z\d.]*")  # as the IPCC numbers sectors: 1.A.3 lies within 1.A


def parts_of(table: Entries) -> list[str]:
    """The columns that divide a whole: places and sectors, and any in which several were chosen."""
    chosen = table.selection.several(table.kind)
    return [x for x in table.labels if x in table.named(Role.PART) or words(x) in chosen]


def _within(part: str, whole: str) -> bool:
    """Whether, by their names, one row may lie within another."""
    if (inner := CODE.match(part)) and (outer := CODE.match(whole)):
        small, large = (re.findall(r"\d+|[A-Za-z]+", x[0]) for x in (inner, outer))
        return len(small) > len(large) and small[: len(large)] == large
    more = set(words(part).split()) - set(words(whole).split())
    is_longer = bool(whole) and set(words(whole).split()) < set(words(part).split())
    return "which" in more or (is_longer and not more & {"non", "other", "rest"})


def _overlapping(names: tuple[str, ...], are_places: bool) -> bool:
    codes = [in_table(x) for x in names if are_places and x and not REST.fullmatch(words(x))]
    members = [x for code in codes if code for x in countries().groups().get(code, [code])]
    if members:  # beside a country, a region that we do not know may hold it
        return len(set(members)) < len(members) or None in codes
    is_nested = any(_within(a, b) for a, b in permutations(names[:MAX_PARTS], 2))
    return is_nested or any(ALTERNATIVE.search(words(x)) for x in names)


def _has_sum(cells: pd.DataFrame, names: pd.Series) -> bool:
    """Whether one row equals the others together, year after year: their total, by any name."""
    alike = cells.value.groupby([cells.key, cells.year])
    is_sum = np.isclose(2 * cells.value, alike.transform("sum"), rtol=1e-3) & (
        alike.transform("size") > 2
    )
    by_name = is_sum[cells.value != 0].groupby([names, cells.key])
    return bool((by_name.all() & (by_name.size() > 1)).any())


def _without_wholes(table: Entries, cells: pd.DataFrame, parts: list[str]) -> pd.DataFrame:
    """A variable goes before those below it, and each gas before the sum of all gases."""
    labels = table.labels.loc[cells.index]
    alike = [cells.year, *(labels[x] for x in parts if x not in table.named(Role.NAME))]
    is_inner = pd.Series(False, cells.index)
    for name in table.named(Role.NAME):
        for whole in labels[name].unique():
            has_whole = (labels[name] == whole).groupby([cells.key, *alike]).transform("any")
            is_inner |= has_whole & labels[name].str.startswith(f"{whole}|")
    has_co2 = (cells.key == "CO2").groupby(alike).transform("any")
    has_rest = (cells.key != BASKET).groupby(alike).transform("any")
    if (only_some := (cells.key == BASKET) & has_rest & ~has_co2).any():
        raise _refusal(table, cells[cells.year.isin(cells.year[only_some])], ["year"], [])
    is_inner |= (cells.key == BASKET) & has_co2
    if is_inner.any():
        warn(
            f"{table.source}: left out, as they overlap what was valued: {table.titles(cells[is_inner])}."
        )
    return cells[~is_inner]


def _without_totals(table: Entries, cells: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """A total is left out if the other rows add up to it. If they do not, the user must choose."""
    labels = table.labels.loc[cells.index, names]
    totals = [
        x
        for x in np.unique(labels)
        if TOTAL.search(words(x)) or words(x) in ("world", "global", "wld", "owid wrl")
    ]
    depth, alike = labels.isin(totals).sum(axis=1), [cells.key, cells.year]
    is_total = depth > depth.groupby(alike).transform("min")
    rest = cells.value.where(~is_total, 0).groupby(alike).transform("sum")
    agrees = is_total & np.isclose(cells.value, rest, rtol=0.02)
    is_grand = is_total & ~labels.map(lambda x: words(x).startswith("sub")).any(axis=1)
    is_settled = agrees.groupby(alike).transform("any")
    if (is_grand & ~is_settled).any():
        ordered = cells.loc[depth.sort_values(ascending=False, kind="stable").index]
        raise _refusal(table, ordered, WHEN, names)
    table.warn_of(
        cells[is_total],
        f"totals were left out, as their parts were valued ({listed(totals, quote="'")})",
    )
    return cells[~is_total]


def _refusal(table: Entries, cells: pd.DataFrame, keys: list[str], names: list[str]) -> InputError:
    way = table.way_on(cells.assign(cell=cells.index), keys, names)
    if not way:
        return InputError(
            f"{table.where(cells.index[-1])}: this row repeats the labels of another. Keep one."
        )
    return InputError(
        f"{table.source} has rows that may overlap, so they were not added up. {way} (or repeat "
        "the option for each of those that do add up)"
    )


def addable(table: Entries, cells: pd.DataFrame) -> pd.DataFrame:
    """The `cells`, with their gas as `key`, that count each tonne once."""
    parts, labels = parts_of(table), table.labels
    chosen = table.selection.several(table.kind)
    rivals = [x for x in table.named(Role.SCENARIO) if words(x) not in chosen]
    whole = cells.assign(table=0, cell=cells.index)
    if alternatives.are_rivals(table.source, whole, ["table"], labels[rivals]):
        raise InputError(
            f"{table.source} has more than one schedule. {table.way_on(whole, ['table'], rivals)}"
        )
    names = list(dict.fromkeys(parts + table.named(Role.NAME)))
    cells = _without_wholes(table, cells, parts)
    cells = _without_totals(table, cells, list(dict.fromkeys(names + table.named(Role.ASIDE))))
    shared = cells[cells.duplicated(WHEN, keep=False)]
    if not len(shared):
        return cells
    # Rows that no column of parts tells apart add up only as the lines of a plain list.
    alike = pd.concat(
        [shared[WHEN], labels.loc[shared.index, names].set_axis(range(len(names)), axis=1)], axis=1
    )
    twins = shared[alike.duplicated(keep=False)]
    others = [x for x in labels if x not in names + table.named(Role.NOTE)]
    if len(twins) and (
        table.plan.year is None or table.way_on(twins.assign(cell=twins.index), WHEN, others)
    ):
        raise _refusal(table, twins, WHEN, others)
    for name in [x for x in names if words(x) not in chosen]:
        held = labels[name][shared.index]
        groups = {tuple(sorted(set(x))) for _, x in held.groupby([shared.key, shared.year])}
        if _has_sum(shared, held) or any(
            _overlapping(x, name in table.places) for x in groups if len(x) > 1
        ):
            raise _refusal(table, shared, WHEN, [name])
    apart = [x for x in names if labels[x][shared.index].nunique() > 1]
    what = "; ".join(f"{x}: {listed(labels[x][shared.index], quote="'")}" for x in apart)
    warn(
        f"{table.source} has several rows for one gas and year, which were added up "
        f"({what or listed('row ' + shared.row.astype(str))}). To value only some, use --select."
    )
    return cells
