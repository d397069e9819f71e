"""A schedule of emissions: tonnes by gas and year, from a long or a wide table."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.choosing import overlaps
from bayes_fund.readers.choosing.selection import Selection
from bayes_fund.readers.entries import Reading, read_entries
from bayes_fund.readers.labels.headers import GAS_COLUMNS, NAMING_COLUMNS, TOTAL
from bayes_fund.readers.labels.roles import Role
from bayes_fund.readers.labels.subjects import Subject
from bayes_fund.readers.labels.units import GASES, MONEY, StatedUnit, kinds_in, objection
from bayes_fund.readers.opening.sheets import Source
from bayes_fund.readers.words import words

AVOIDED = re.compile(r"\b(reductions?|cuts?|savings?|saved|avoided|abated|abatement|removals?)\b")
AMOUNT = re.compile(rf"\b(amounts?|emissions?|values?|quantity|changes?)\b|{AVOIDED.pattern}")
SUBSTANCES = (*GASES, "other gas", "basket", "equivalent", "element")
PER_ELEMENT = {("CO2", "c"): 44 / 12, ("CH4", "c"): 16 / 12, ("N2O", "n"): 44 / 28}
NAME_GAS = f"Name one of {', '.join(GASES)} in a column 'gas'."
USE = "Give each year's amount in t, kt, Mt or Gt, and say which in its header."

type Schedule = dict[str, dict[int, float]]  # tonnes of the gas itself, by gas and year


def _is_amount(header: str) -> bool:
    kinds = kinds_in(header)
    is_named = AMOUNT.search(words(header)) or kinds & {*SUBSTANCES, "mass", "tonnes"}
    return bool(is_named) and not kinds & set(MONEY) and not re.search(r"price|cost", words(header))


EMISSIONS = Subject(
    "the columns year, gas and tonnes, or a column for each gas or for each year",
    _is_amount,
    (*NAMING_COLUMNS, "sector", "category"),
)


def _size(unit: StatedUnit) -> Reading:
    """The tonnes in one unit, by the nearest labels that say."""
    stated = unit.nearest("mass", "scale")
    masses = {x.size for x in stated if x.kind == "mass"}
    scales = {
        x.size for x in stated if x.kind == "scale"
    } - masses  # 'Mt (millions)' repeats itself
    size = min(masses, default=1.0) * min(scales, default=1.0)
    is_loose = size != 1 and (unit.own("tonnes") or stated[0].label.role > Role.TITLE)
    doubt = objection(
        {
            "was read as a million tonnes. For metric tons, write t": [
                x for x in stated if x.text == "MT"
            ],
            "was taken for the unit": stated if is_loose and not unit.own("mass", "scale") else [],
        }
    )
    if not stated and not unit.own("tonnes"):
        doubt = "no label gives a unit, so the amounts were read as tonnes."
    clash = stated if len(masses) > 1 or len(scales) > 1 else []
    return Reading(size, fault=objection({"is one of two different units": clash}), doubt=doubt)


def _gas(unit: StatedUnit) -> Reading | None:
    """Its factor is from tonnes of carbon or nitrogen. None is for a gas that the model lacks."""
    named, elements = unit.nearest(*SUBSTANCES), unit.nearest("element")
    gases = sorted(
        {x.kind if x.kind in GASES else x.text for x in named if x.kind in (*GASES, "other gas")}
    )
    for name in unit.names:  # a column of gases may list any, in CO2-equivalents
        is_gas = words(name.place).removeprefix("column ") in GAS_COLUMNS
        if (
            is_gas
            and not kinds_in(name.text) & {*GASES, "basket", "equivalent"}
            and not TOTAL.search(name.plain)
        ):
            gases = [name.text]
            if not unit.nearest("equivalent"):
                return Reading(key=name.text, fault=f"the gas is given as {name}. {NAME_GAS}")
    is_equivalent = unit.nearest("equivalent") or (
        not gases and any(x.kind == "basket" for x in named)
    )
    if not is_equivalent and any(x.kind == "other gas" for x in named):
        return None
    if not is_equivalent and (unit.nearest("of CO2") or (elements and not gases)):
        gases = sorted({*gases, "CO2"})
    if not is_equivalent and len(gases) != 1:
        return Reading(fault=f"the gas is given as {' and '.join(gases) or 'nothing'}. {NAME_GAS}")
    key = gases[0] if len(gases) == 1 else overlaps.BASKET
    gas = "CO2" if is_equivalent else key
    factor = (
        PER_ELEMENT.get((gas, words(elements[0].text).removeprefix("as ")[0]), 0.0)
        if elements
        else 1.0
    )
    fault = objection({f"is no measure of {gas}": [] if factor else elements})
    return Reading(factor, key, "CO2" if is_equivalent else "", fault)


def _read(unit: StatedUnit) -> Reading | None:
    """None for anything but emissions of a gas that can be valued."""
    for name in [x for x in unit.names if x.place != "the header"]:
        top, bar, _ = name.text.partition("|")
        is_gas = words(name.place).removeprefix("column ") in GAS_COLUMNS
        if (bar and not words(top).endswith("emissions")) or not (is_gas or _is_amount(name.text)):
            return None
    size, overruled = _size(unit), []
    if unit.own("mass", "scale"):  # a title in another unit is about something else
        overruled = [
            x
            for x in unit.terms
            if x.kind == "mass" and x.label.role > Role.UNIT and x.size != size.factor
        ]
        unit = StatedUnit(x for x in unit.labels if x not in [y.label for y in overruled])
    if unit.own(*MONEY) or not (gas := _gas(unit)):
        return None
    other = (
        unit.own("derived", "percent") if unit.own("mass") else unit.nearest("derived", "percent")
    )
    fault = objection(
        {
            "makes it a running total, not a yearly amount": unit.nearest("running"),
            "makes it a ratio, not an amount": unit.nearest("ratio") + unit.own("per mass"),
            "is not understood, so we cannot read the unit": other + unit.unknown("mass"),
        }
    )
    fault = fault or size.fault
    titled = [x for x in overruled if x.label.role == Role.TITLE]
    doubt = (
        objection({"differs from the amounts' own unit, which was followed": titled}) or size.doubt
    )
    return replace(
        gas,
        factor=gas.factor * size.factor,
        fault=f"{fault} {USE}" if fault else gas.fault,
        doubt=doubt,
    )


def read_schedule(source: Source, select: Sequence[str] | Selection = ()) -> Schedule:
    """Rows of one gas and year add up, where they cannot overlap."""
    selection = select if isinstance(select, Selection) else Selection.parse(select, ["data"])
    table = read_entries(source, EMISSIONS, selection, "data")
    cells = table.dated().assign(reading=table.readings(_read))
    # A total over several gases names none.
    is_total = table.labels.map(lambda x: bool(TOTAL.search(words(x)))).any(axis=1)[cells.index]
    is_nameless = cells.reading.map(lambda x: bool(x) and not x.key).astype(bool)
    is_other = cells.reading.isna() | (is_total & is_nameless & ~is_nameless.all())
    others, cells = cells[is_other], cells[~is_other]
    if not len(cells):
        where = table.where(others.index[0]) if len(others) else table.source
        raise InputError(
            f"{where}: no row is an amount of {', '.join(GASES)}. It has {table.titles(others)}."
        )
    if len(others):
        warn(
            f"{table.source}: not valued, as no amount of {', '.join(GASES)}: {table.titles(others)}."
        )
    cells = cells.assign(key=cells.reading.map(lambda x: x.key))
    parts = [table.labels[name][cells.index] for name in overlaps.parts_of(table)]
    cells = overlaps.addable(table, table.usable(cells, [cells.key, cells.year, *parts]))
    schedule: Schedule = {}
    for cell, reading, year, tonnes in cells[["reading", "year", "value"]].itertuples():
        if not math.isfinite(tonnes):
            raise InputError(f"{table.where(cell)}: the amount must be finite.")
        by_year = schedule.setdefault(reading.valued_as or reading.key, {})
        by_year[year] = by_year.get(year, 0.0) + tonnes
    if any(x.valued_as for x in cells.reading):
        warn(
            f"{table.source} has CO2-equivalents, which were valued as that much CO2. They weigh gases by "
            "warming over a fixed period, not by discounted harm, so give each gas in its own "
            "tonnes if you can."
        )
    titles = [table.titles(cells), *(x.text for x in table.plan.context if x.role <= Role.TITLE)]
    if AVOIDED.search(words(" ".join(titles))) and cells.value.max() > 0:
        warn(
            f"{table.source} seems to list cuts, but its positive amounts were valued as added "
            "emissions. Write a cut as a negative amount."
        )
    for gas, by_year in schedule.items():
        years = sorted(by_year)
        if len(years) > 2 and all((year - years[0]) % 5 == 0 for year in years[1:]):
            warn(
                f"{table.source} skips the years between {years[0]} and {years[1]}, and others, for {gas}. "
                "Only the years listed are valued: for a yearly flow, give every year a row."
            )
    return schedule
