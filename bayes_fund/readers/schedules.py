"""A schedule of emissions: tonnes by gas and year, from a long or a wide table."""

import math
import re
from collections.abc import Sequence

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.choosing import overlaps
from bayes_fund.readers.choosing.selection import Selection
from bayes_fund.readers.entries import Reading, read_entries
from bayes_fund.readers.labels.headers import GAS_COLUMNS, NAMING_COLUMNS, TOTAL
from bayes_fund.readers.labels.plan import Label, Role
from bayes_fund.readers.labels.subjects import Subject
from bayes_fund.readers.labels.units import GASES, MONEY, StatedUnit, kinds_in, only
from bayes_fund.readers.opening.sheets import Source
from bayes_fund.readers.words import words

EXPECTED = "the columns year, gas and tonnes, or a column for each gas or for each year"
ADVICE = (
    "Give yearly amounts of CO2, CH4, N2O or SF6 in t, kt, Mt or Gt, as in a column 'CO2 (Mt)'."
)
AVOIDED = re.compile(
    r"\b(reductions?|cuts?|savings?|saved|avoided|abated|abatement|removals?|uptake|sequest\w+)\b"
)
AMOUNT = re.compile(rf"\b(amounts?|emissions?|values?|quantity|changes?)\b|{AVOIDED.pattern}")
SUBSTANCES = (*GASES, "other gas", "basket", "equivalent", "element")
PER_ELEMENT = {("CO2", "c"): 44 / 12, ("CH4", "c"): 16 / 12, ("N2O", "n"): 44 / 28}

type Schedule = dict[str, dict[int, float]]  # tonnes of the gas itself, by gas and year


def _is_amount(name: str) -> bool:
    kinds = kinds_in(name)
    is_named = AMOUNT.search(words(name)) or kinds & {*SUBSTANCES, "mass", "tonnes"}
    return bool(is_named) and not kinds & set(MONEY) and not re.search("price|cost", words(name))


def _is_of_gases(name: Label) -> bool:
    return words(name.place).removeprefix("column ") in GAS_COLUMNS


def _tonnes(unit: StatedUnit) -> float:
    """In one unit, by the nearest labels that say."""
    stated = unit.nearest("mass", "scale")
    masses = {x.size for x in only(stated, "mass")}
    scales = {x.size for x in only(stated, "scale")} - masses  # 'Mt (millions)' says it twice
    size = min(masses, default=1.0) * min(scales, default=1.0)
    if len(masses) > 1 or len(scales) > 1:
        unit.refuse(stated, "is one of two different units")
    american = [x for x in stated if x.text == "MT"]
    unit.question(american, "was read as a million tonnes. For metric tons, write t")
    if unit.own("mass", "scale"):  # a title or note in another unit is about something else
        overruled = [x for x in only(unit.terms, "mass") if x not in stated and x.size != size]
        titles = [x for x in overruled if x.label.role == Role.TITLE]
        unit.question(titles, "differs from the amounts' own unit, which was followed")
        unit.drop([x.label for x in overruled])
    elif size != 1 and (unit.own("tonnes") or stated[0].label.role > Role.TITLE):
        unit.question(stated, "was taken for the unit")
    elif not stated and not unit.own("tonnes"):
        unit.doubt = "no label gives a unit, so the amounts were read as tonnes."
    unit.refuse(unit.own(*MONEY), "makes it money")
    unit.refuse(unit.nearest("running"), "makes it a running total")
    unit.refuse(unit.nearest("ratio") + unit.own("per mass"), "makes it a ratio")
    near = unit.own if unit.own("mass") else unit.nearest
    unit.refuse(near("derived", "percent"), "is no mass, so we cannot read the unit")
    unit.refuse(unit.unknown("mass"), "is not understood, so we cannot read the unit")
    return size


def _gases(unit: StatedUnit) -> set[str]:
    """Those that the nearest labels name. A column of gases may name any."""
    for name in filter(_is_of_gases, unit.names):
        if not kinds_in(name.text) & {*SUBSTANCES} and not TOTAL.search(name.plain):
            return {f"'{name.text}'"}
    named = unit.nearest(*SUBSTANCES)
    return {x.kind for x in only(named, *GASES)} | {f"'{x.text}'" for x in only(named, "other gas")}


def _read(unit: StatedUnit) -> Reading | None:
    """The factor to tonnes, and of which gas. None is for anything else."""
    for name in [x for x in unit.names if not x.is_header and not _is_of_gases(x)]:
        top, bar, _ = name.text.partition("|")
        if not _is_amount(name.text) or (bar and not words(top).endswith("emissions")):
            return None
    tonnes, gases, elements = _tonnes(unit), _gases(unit), unit.nearest("element")
    named = {x.kind for x in unit.nearest(*SUBSTANCES)}
    is_equivalent = bool(unit.nearest("equivalent")) or ("basket" in named and not gases)
    if "other gas" in named and not is_equivalent:
        return None
    if not unit.nearest("mass") and any(x.is_header and not _is_amount(x.text) for x in unit.names):
        return None
    if not is_equivalent and (unit.nearest("of CO2") or (elements and not gases)):
        gases.add("CO2")
    key = min(gases) if len(gases) == 1 else overlaps.BASKET
    gas = "CO2" if is_equivalent else key
    if gas not in GASES and not unit.fault:
        unit.fault = f"the gas is given as {' and '.join(sorted(gases)) or 'nothing'}"
        unit.fault += f" in {unit.names[0]}." if unit.names and not gases else "."
    if elements:
        tonnes *= PER_ELEMENT.get((gas, words(elements[0].text).removeprefix("as ")[0]), 0)
        if not tonnes:
            unit.refuse(elements, f"is no measure of {gas}")
    return Reading(tonnes, key, is_equivalent)


def read_schedule(source: Source, select: Sequence[str] | Selection = ()) -> Schedule:
    """Rows of one gas and year add up, where they cannot overlap."""
    selection = select if isinstance(select, Selection) else Selection.parse(select, ["data"])
    subject = Subject(EXPECTED, _is_amount, (*NAMING_COLUMNS, "sector", "category"))
    table = read_entries(source, subject, selection, "data")
    cells, name = table.dated(table.read(_read)), table.source
    # A total of the tonnes of several gases is an amount of none.
    is_nameless = (cells.key == overlaps.BASKET) & ~cells.is_equivalent
    is_total = overlaps.totals(table.labels.loc[cells.index]).any(axis=1)
    is_other = cells.is_other | (is_nameless & is_total & ~is_nameless.all())
    if is_other.all():
        where = f"{name}, row {table.cells.row[0]}"
        raise InputError(f"{where}: it has only {table.titles(table.cells)}. {ADVICE}")
    if is_other.any():
        warn(
            f"{name}: not valued, as no amount of {', '.join(GASES)}: {table.titles(cells[is_other])}."
        )
    parts = [table.labels[x] for x in overlaps.parts_of(table)]
    cells = overlaps.addable(table, table.valued(cells[~is_other], ["key", "year", *parts], ADVICE))
    schedule: Schedule = {}
    for x in cells.itertuples():
        by_year = schedule.setdefault("CO2" if x.is_equivalent else x.key, {})
        by_year[x.year] = by_year.get(x.year, 0.0) + x.value
        if not math.isfinite(by_year[x.year]):
            raise InputError(f"{table.where(x.Index)}: the amount must be finite.")
    if cells.is_equivalent.any():
        warn(
            f"{name} has CO2-equivalents, which were valued as that much CO2. They weigh gases by "
            "warming, not by discounted harm, so give each gas in its own tonnes if you can."
        )
    titles = [table.titles(cells), *(x.text for x in table.plan.context if x.role <= Role.TITLE)]
    if AVOIDED.search(words(" ".join(titles))) and cells.value.max() > 0:
        warn(
            f"{name} seems to list cuts, but its positive amounts were valued as added emissions. "
            "Write a cut as a negative amount."
        )
    for gas, by_year in schedule.items():
        years = sorted(by_year)
        if len(years) > 2 and years[-1] - years[-2] >= 5:
            warn(
                f"{name} skips the years between {years[-2]} and {years[-1]} for {gas}. Only the "
                "years listed are valued: for a yearly flow, give every year a row."
            )
    return schedule
