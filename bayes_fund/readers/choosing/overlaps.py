"""Which rows of a schedule may be added up: never a total with its parts, or two alternatives."""

import re
from itertools import permutations

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.entries import Entries
from bayes_fund.readers.labels.headers import TOTAL
from bayes_fund.readers.labels.plan import Role
from bayes_fund.readers.places import REST, WHOLE_WORLD, countries, in_table
from bayes_fund.readers.words import listed, words

BASKET = "all gases"
WHEN = ["key", "year"]  # the key is the gas
MAX_PARTS = 1000  # names of one column that are compared, each with each
ROUNDING = 0.02  # by which a total may differ from the sum of its parts
ALTERNATIVE = re.compile(
    r"\b(baseline|bau|business as usual|counterfactual|scenario|(consumption|production) based|"
    r"territorial|w[ea]m|edgar|primap|unfccc)\b|^(low|high|central|reference|policy|option \w)$"
)
# Groups of gases, and what lies within each.
GAS_GROUPS = {r"non co ?2.*": r"(?!co2$).*", r"f gas(es)?": r".*fc.*|sf6|nf3", r"hfcs?": r"hfc.+"}
CODE = re.compile(r"[A-Z]*\d[A-Za-z\d.]*")  # as the IPCC numbers sectors: 1.A.3 lies within 1.A


def parts_of(table: Entries) -> list[str]:
    """The columns that divide a whole: places and sectors, and any in which several were chosen."""
    chosen = table.selection.several(table.kind)
    return [x for x in table.labels if x in table.named(Role.PART) or words(x) in chosen]


def totals(labels: pd.DataFrame) -> pd.DataFrame:
    """Which of the `labels` say that their row is a total."""
    held = pd.unique(labels.to_numpy().ravel())
    return labels.isin([x for x in held if TOTAL.search(words(x)) or words(x) in WHOLE_WORLD])


def _refusal(table: Entries, cells: pd.DataFrame, keys: list[str], names: list[str]) -> InputError:
    if way := table.way_on(cells, keys, names):
        advice = f"{way} (or repeat the option for each of those that do add up)"
        return InputError(
            f"{table.source} has rows that may overlap, and were not added up. {advice}"
        )
    return InputError(f"{table.where(cells.index[-1])}: another row has the same labels. Keep one.")


def _within(part: str, whole: str) -> bool:
    """Whether, by their names, one row may lie within another, as 'Road transport' in 'Transport'."""
    if (inner := CODE.match(part)) and (outer := CODE.match(whole)):
        small, large = (re.findall(r"\d+|[A-Za-z]+", x[0]) for x in (inner, outer))
        return len(small) > len(large) and small[: len(large)] == large
    longer, shorter = set(words(part).split()), set(words(whole).split())
    is_apart = (longer - shorter) & {"non", "other", "rest"}
    return "which" in longer or (bool(shorter) and shorter < longer and not is_apart)


def _may_overlap(names: frozenset[str], are_places: bool) -> bool:
    codes = [in_table(x) for x in names if are_places and x and not REST.fullmatch(words(x))]
    members = [x for code in codes if code for x in countries().groups().get(code, [code])]
    if members:  # beside a country, a region that we do not know may hold it
        return len(set(members)) < len(members) or None in codes
    is_nested = any(_within(a, b) for a, b in permutations(sorted(names)[:MAX_PARTS], 2))
    return is_nested or any(ALTERNATIVE.search(words(x)) for x in names)


def _has_sum(cells: pd.DataFrame, names: pd.Series) -> bool:
    """Whether one row equals the others together, year after year: their total, by any name."""
    cells = cells[cells.value != 0]
    alike = cells.groupby(WHEN).value
    is_half = np.isclose(2 * cells.value, alike.transform("sum"), rtol=1e-3)
    by_name = ((alike.transform("size") > 2) & is_half).groupby([names, cells.key])
    return bool((by_name.all() & (by_name.size() > 1)).any())


def _without_wholes(table: Entries, cells: pd.DataFrame, parts: list[str]) -> pd.DataFrame:
    """A variable goes before those below it, and each gas before the sum of all gases."""
    labels, variables = table.labels.loc[cells.index], table.named(Role.NAME)
    alike = [cells.year, *(labels[x] for x in parts if x not in variables)]
    is_basket = cells.key == BASKET
    is_left = is_basket & (cells.key == "CO2").groupby(alike).transform("any")
    if (is_basket & ~is_left & (~is_basket).groupby(alike).transform("any")).any():
        raise _refusal(table, cells, ["year"], [])  # the other gases lack CO2, so neither will do
    for group, member in permutations(cells.key.unique(), 2):
        inside = [x for name, x in GAS_GROUPS.items() if re.fullmatch(name, words(group))]
        if inside and member != BASKET and re.fullmatch(inside[0], words(member)):
            raise _refusal(table, cells[cells.key.isin([group, member])], ["year"], [])
    for name in variables:
        for whole in labels[name].unique():
            has_whole = (labels[name] == whole).groupby([cells.key, *alike]).transform("any")
            is_left |= has_whole & labels[name].str.startswith(f"{whole}|")
    if is_left.any():
        titles = table.titles(cells[is_left])
        warn(f"{table.source}: left out, as they overlap what was valued: {titles}.")
    return cells[~is_left]


def _without_regions(table: Entries, cells: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """The world goes before its regions, which often leave out shipping and aviation."""
    labels = table.labels.loc[cells.index]
    alike = [cells.key, cells.year, *(labels[x] for x in names if x not in table.places)]
    is_world = labels[table.places].map(words).isin(WHOLE_WORLD).any(axis=1)
    is_largest = cells.value.abs() == cells.value.abs().groupby(alike).transform("max")
    is_left = ~is_world & (is_world & is_largest).groupby(alike).transform("any")
    table.warn_of(cells[is_left], "the world was valued, and the places within it were left out")
    return cells[~is_left]


def _without_totals(table: Entries, cells: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """A total is left out if the other rows add up to it. If they do not, the user must choose."""
    labels, alike = table.labels.loc[cells.index, names], [cells.key, cells.year]
    said = totals(labels)
    breadth = said.sum(axis=1)  # the world's total is broader than a country's
    is_total = breadth > breadth.groupby(alike).transform("min")
    parts = cells.value.where(~is_total, 0).groupby(alike).transform("sum")
    agrees = is_total & np.isclose(cells.value, parts, rtol=ROUNDING)
    is_subtotal = labels.map(lambda x: words(x).startswith(("subtotal", "sub total"))).any(axis=1)
    if (is_total & ~is_subtotal & ~agrees.groupby(alike).transform("any")).any():
        raise _refusal(table, cells.loc[(-breadth).sort_values(kind="stable").index], WHEN, names)
    called = listed(labels[said][is_total].stack().dropna(), quote="'")
    table.warn_of(cells[is_total], f"totals were left out ({called}), as their parts count")
    return cells[~is_total]


def addable(table: Entries, cells: pd.DataFrame) -> pd.DataFrame:
    """Of the `cells`, those that count each tonne once."""
    parts, chosen = parts_of(table), table.selection.several(table.kind)
    cells = cells.assign(cell=cells.index)  # equal amounts are still two amounts
    table.check_one_scenario(
        cells, "plan", [x for x in table.named(Role.SCENARIO) if x not in parts]
    )
    names = [x for x in table.labels if x in parts + table.named(Role.NAME)]
    cells = _without_regions(table, _without_wholes(table, cells, parts), names)
    cells = _without_totals(
        table, cells, [x for x in table.labels if x in names + table.named(Role.ASIDE)]
    )
    shared = cells[cells.duplicated(WHEN, keep=False)]
    labels = table.labels.loc[shared.index]
    # Rows that no column of parts tells apart add up only as the bare lines of a list.
    twins = shared[
        pd.concat([shared[WHEN], labels[names]], axis=1, ignore_index=True).duplicated(keep=False)
    ]
    others = [x for x in labels if x not in names + table.named(Role.NOTE)]
    if len(twins) and (table.plan.year is None or table.way_on(twins, WHEN, others)):
        raise _refusal(table, twins, WHEN, others)
    apart = [x for x in names if labels[x].nunique() > 1]
    for name in [x for x in apart if words(x) not in chosen]:
        groups = {frozenset(x) for _, x in labels[name].groupby([shared.key, shared.year])}
        is_nested = any(_may_overlap(x, name in table.places) for x in groups if len(x) > 1)
        if is_nested or _has_sum(shared, labels[name]):
            raise _refusal(table, shared, WHEN, [name])
    what = "".join(f" ({x}: {listed(labels[x], quote="'")})" for x in apart)
    table.warn_of(
        shared, f"amounts of one gas and year were added up{what}, of which --select can keep some"
    )
    return cells
