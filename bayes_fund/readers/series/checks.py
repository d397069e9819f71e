"""Settle what the labels left open by the numbers, and say what remains in doubt."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.labels.plan import Role
from bayes_fund.readers.labels.vocabulary import says
from bayes_fund.readers.places import countries
from bayes_fund.readers.series.faults import NOUNS, OTHER
from bayes_fund.readers.series.history import Figures
from bayes_fund.readers.series.meaning import UNLABELLED, Meaning, Unit
from bayes_fund.readers.series.reading import LongTable
from bayes_fund.readers.words import listed

type Weigh = Callable[[pd.DataFrame], Figures]
type Dollars = Callable[[Unit], float | None]  # 1995 US$ per unit, if only growth does not count

WHOLE = 0.85  # of the scenario's population, above which a table is taken for no part of it
SAY_UNIT = "add a column 'unit' that says '{}'"


def _population_unit(meaning: Meaning, seen: Figures) -> Unit:
    ratio = seen.ratio("people").median()
    # The first of equals wins, and so does the hint where the scenario has nothing to compare.
    unit = min((meaning.hinted, meaning.unit), key=lambda x: abs(np.log(ratio * (x.scale or 1))))
    size = ratio * (unit.scale or 1)
    # A table that is right but for a factor of a thousand lacks its unit, whatever a note says.
    lacks_unit = any(WHOLE < size * scale < 1.5 for scale in (1e3, 1e6))
    suspicion = None if WHOLE < size < 1.5 else meaning.suspicion
    if suspicion and (suspicion.label.role == Role.UNIT or not lacks_unit):
        raise InputError(str(suspicion))
    return unit


def _gdp_unit(name: str, meaning: Meaning, seen: Figures, dollars: Dollars) -> Unit:
    unit = meaning.hinted
    says_people = meaning.suspicion and meaning.suspicion.reason == OTHER.format(NOUNS["gdp"])
    if meaning.suspicion and (seen.could_be_people if says_people else seen.could_be_rates):
        raise InputError(str(meaning.suspicion))
    if meaning.suspicion and not (seen.follows_size or seen.is_index or seen.in_dollars("income")):
        warn(
            f"{meaning.suspicion.label.place} says {meaning.suspicion.label}, but it "
            "was read as the level of GDP."
        )
    if unit.per_head and seen.follows_size:
        unit = replace(unit, per_head=meaning.unit.per_head)
        read = "per capita, as its own label says" if unit.per_head else "total GDP"
        warn(
            f"{name} speaks of GDP per capita, but its values follow the size of the economies. It "
            f"was read as {read}."
        )
    if unit != meaning.unit and unit.dollar_year:
        factor = dollars(unit) or np.nan
        ratio = factor * seen.ratio("income" if unit.per_head else "total").median()
        if not 1 / 3 < ratio < 3:
            unit = replace(meaning.unit, per_head=unit.per_head)
    return unit


def settle_units(table: LongTable, weigh: Weigh, dollars: Dollars) -> list[Unit]:
    """The unit of each of the table's meanings. Titles and notes count if the numbers agree."""
    units, alike = [x.unit for x in table.meanings], dict[object, list[int]]()
    for k in table.cells.meaning.unique():
        x = table.meanings[k]
        alike.setdefault((x.unit, x.hinted, x.suspicion and x.suspicion.reason), []).append(k)
    for group in alike.values():
        meaning = table.meanings[group[0]]
        seen = weigh(table.cells[table.cells.meaning.isin(group)])
        if table.kind == "population":
            unit = _population_unit(meaning, seen)
        else:
            unit = _gdp_unit(table.source, meaning, seen, dollars)
        for k in group:
            units[k] = unit
    if doubts := [x.doubt for x in table.used if x.doubt]:
        warn(doubts[0])
    return units


def check_growth(table: LongTable, seen: Figures, per_head: bool) -> None:
    """GDP whose level does not count could be anything, so it must behave as GDP does."""
    name, used = table.source, [table.meanings[k] for k in seen.cells.meaning.unique()]
    is_total = all(x.unit.scale > 1e3 or "total" in x.title.lower() for x in used)
    is_named = all(x.tier < UNLABELLED or "gdp" in x.title.lower() for x in used)
    say_total = SAY_UNIT.format("total GDP")
    if not is_named and seen.follows_population:
        raise InputError(
            f"{name}: is this population? Across countries its values follow the number of "
            f"people, not GDP. If it is GDP, {say_total}."
        )
    if not per_head and seen.follows_income:
        message = (
            f"{name}: is this GDP per capita? Across countries its values follow income per head, "
            f"not the economy's size. If so, {SAY_UNIT.format('GDP per capita')}"
        )
        if not is_total:
            raise InputError(f"{message}; if not, 'total GDP'.")
        warn(f"{message}. It was read as total GDP, as labelled.")
    elif not (per_head or is_total or seen.could_be_totals) and seen.in_dollars("income"):
        warn(
            f"{name} was read as total GDP, but its values are the size of GDP per capita. If they "
            f"are that, {SAY_UNIT.format('GDP per capita')}."
        )
    if not is_total and seen.could_be_rates and seen.jumps(per_head):
        raise InputError(
            f"{name}: are these rates of growth? As levels of GDP they would change by over 10% in "
            f"a typical year. Give GDP itself; if this is it, {say_total}."
        )
    if not is_total and seen.could_be_rates and seen.shrinks(per_head):
        warn(
            f"{name} was read as the level of GDP, which then falls. If it holds rates of "
            "growth, give GDP itself."
        )
    unstated = [k for k in seen.cells.meaning.unique() if not table.meanings[k].constant]
    cells = seen.cells[seen.cells.meaning.isin(unstated)]
    if len(cells) and (evidence := replace(seen, cells=cells).inflated(per_head)):
        warn(
            f"{name} does not say at what prices it is, and was read as constant prices. But "
            f"{evidence}. If so, inflation counts as growth here: give GDP at constant prices."
        )


def check_file_name(table: LongTable, units: list[Unit]) -> None:
    """A file's name may be out of date, so it settles nothing; but it should not go unheeded."""
    said, used = says(PurePath(table.source).stem), table.cells.meaning.unique()
    if said.current and not said.constant and not any(x.constant for x in table.used):
        warn(
            f"{table.source} was read as constant prices, though its name says current ones. At "
            "current prices, inflation counts as growth."
        )
    if said.per_head and not any(units[k].per_head or table.meanings[k].title for k in used):
        warn(
            f"{table.source} was read as total GDP, though its name says per capita. If it is "
            f"that, {SAY_UNIT.format('GDP per capita')}."
        )


def check_levels(table: LongTable, seen: Figures, to: str) -> None:
    """`seen` is in the scenario's units. A mistake of definition is smaller than one of units."""
    ratio = seen.ratio(to)
    years = seen.firsts.year.to_numpy() - seen.first_year
    allowed = 0.3 + 0.01 * years if to == "people" else 0.7 + 0.025 * years
    far = ratio[np.abs(np.log(ratio)) > allowed]
    far = far.iloc[np.argsort(-np.abs(np.log(far.to_numpy())))]
    if len(far):
        sizes = listed(f"{countries().codes[k]} {x:.2f} times" for k, x in far.items())
        cause = "one sex, some ages or a region" if to == "people" else "another unit or measure"
        warn(
            f"{table.source}: the first {table.kind} given is far from the scenario's, which sets "
            f"out from the observed {seen.first_year}: {sizes}. It was used; check that it is not "
            f"that of {cause}."
        )
