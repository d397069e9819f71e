"""A schedule of emissions: tonnes by gas and year, from a long or a wide table."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.labels.headers import YEAR_COLUMNS, year_in
from bayes_fund.readers.opening.sheets import Source
from bayes_fund.readers.tables import Table, read_table
from bayes_fund.readers.words import listed, words

EXPECTED = "the columns year, gas and tonnes, or a column for each gas or for each year"
GAS_COLUMNS = ("gas", "ghg", "greenhouse gas", "pollutant", "species", "substance", "variable")
UNIT_COLUMNS = ("unit", "units")
ALTERNATIVES = ("scenario", "alternative", "option", "case", "variant", "model", "pathway")
AMOUNT = re.compile(
    r"\b(amounts?|emissions?|values?|quantity|changes?|reductions?|cuts?|savings?)\b"
)
AVOIDED = re.compile(r"\b(reductions?|cuts?|savings?|saved|avoided|abated|abatement)\b")
TOTAL = re.compile(r"(grand |sub ?)?total\b.*|sum|cumulative")
GASES = {
    "CO2": r"co ?2|carbon dioxide",
    "CH4": r"ch ?4|methane",
    "N2O": r"n ?2 ?o|nitrous oxide",
    "SF6": r"sf ?6|sul(?:ph|f)ur hexafluoride",
}
EQUIVALENT = re.compile(
    r"(?:co ?2|carbon dioxide) ?(?:e|eq|eqv|equiv|equivalents?)\b|\bghgs?\b|\bgwp"
)
# In tonnes. A unit may run into its gas, as in MtCO2.
MASSES = {
    r"short tons?|us tons?": 0.90718474,
    r"long tons?": 1.0160469088,
    r"lbs?|pounds?": 0.45359237e-3,
    r"gt|pg|giga ?ton(?:ne)?s?": 1e9,
    r"mt|mmt|tg|mega ?ton(?:ne)?s?": 1e6,
    r"kt|gg|kilo ?ton(?:ne)?s?": 1e3,
    r"kg|kilo ?grams?": 1e-3,
    r"g|grams?": 1e-6,
    r"t|ton(?:ne)?s?": 1.0,
}
MULTIPLES = {r"thousands?|1 ?000s?|000s?": 1e3, r"millions?|mn|mio|mln": 1e6, r"billions?|bn": 1e9}
JOINED = re.compile(r"\b([kmg]?t|mmt|[kgtp]g)(co2\w*|ch4|n2o|sf6|c|n)\b")
ELEMENTS = {"CO2": (r"c|carbon", 44 / 12), "CH4": (r"c", 16 / 12), "N2O": (r"n|nitrogen", 44 / 28)}
FILLER = re.compile(r"\b(metric|of|in|per|year|yr|y|a|annum|annual|1|net)\b")

type Schedule = dict[str, dict[int, float]]  # tonnes of the gas itself, by gas and year


@dataclass(frozen=True)
class AmountLabel:
    """What a header, or a cell of gases or units, says."""

    gas: str | None
    equivalent: bool
    mass: float | None
    multiple: float
    rest: str

    @classmethod
    def of(cls, text: str) -> "AmountLabel":
        rest = JOINED.sub(r"\1 \2", words(text))

        def take(pattern: str) -> bool:
            nonlocal rest
            rest, count = re.subn(rf"\b(?:{pattern})\b", " ", rest)
            return bool(count)

        rest, equivalent = EQUIVALENT.subn(" ", rest)
        gases = [gas for gas, pattern in GASES.items() if take(pattern)]
        masses = [size for pattern, size in MASSES.items() if take(pattern)]
        multiple = math.prod(size for pattern, size in MULTIPLES.items() if take(pattern))
        mass = next((size for size in masses if size != 1), 1.0) if masses else None
        gas = gases[0] if len(gases) == 1 else None
        rest = " ".join([*FILLER.sub(" ", rest).split(), *(gases if len(gases) > 1 else [])])
        return cls(gas, bool(equivalent), mass, multiple, rest)

    @property
    def is_amount(self) -> bool:
        return bool(self.gas or self.equivalent or self.mass or AMOUNT.search(self.rest))


def _is_header(keys: list[str]) -> bool:
    if any(key in YEAR_COLUMNS for key in keys):
        return any(AmountLabel.of(key).is_amount for key in keys)
    return any(map(year_in, keys)) and any(key in GAS_COLUMNS for key in keys)


def _amount_columns(table: Table, year: int | None, gas: int | None) -> list[int]:
    if year is None:
        return [at for at, name in enumerate(table.header) if year_in(name)]
    labels = {
        at: AmountLabel.of(name) for at, name in enumerate(table.header) if at not in (year, gas)
    }
    columns = [at for at, label in labels.items() if label.is_amount]
    of_gases = [at for at in columns if labels[at].gas and not TOTAL.fullmatch(table.keys[at])]
    if gas is None and of_gases and len({labels[at].gas for at in of_gases}) == len(of_gases):
        known = (year, *of_gases, table.find(*UNIT_COLUMNS), table.find(*ALTERNATIVES))
        if unread := [x for at, x in enumerate(table.header) if x and at not in known]:
            warn(f"{table.source}: these columns were not valued: {listed(unread)}.")
        return of_gases
    if len(columns) != 1:
        names = listed((table.header[at] for at in columns), quote="'") or "none"
        raise InputError(f"{table.source} needs one column of amounts, and has: {names}.")
    return columns


def _meaning(header: str, gas: str, unit: str, where: str) -> tuple[str, float, bool]:
    """The gas, the tonnes of it in one unit, and whether that is a CO2-equivalent."""
    labels = [AmountLabel.of(text) for text in (header, gas, unit)]
    equivalent = any(x.equivalent for x in labels)
    gases = {x.gas for x in labels if x.gas}
    if not equivalent and (len(gases) != 1 or (gas and not labels[1].gas)):
        said = " and ".join(sorted(gases | {f"'{gas}'"} if gas and not labels[1].gas else gases))
        raise InputError(
            f"{where}: the gas is given as {said or 'nothing'}. Name one of {', '.join(GASES)} in a "
            "column 'gas'."
        )
    name = "CO2" if equivalent else gases.pop()
    element, ratio = ELEMENTS.get(name, ("$^", 1.0))
    as_element = any(re.search(rf"\b({element})\b", x.rest) for x in labels if x.mass)
    if (unit and not labels[2].mass) or re.sub(rf"\b({element})\b", "", labels[2].rest).strip():
        raise InputError(f"{where}: cannot read the unit '{unit}'. Write t, kt, Mt or Gt.")
    brackets = (AmountLabel.of(x) for x in re.findall(r"[(\[]([^)\]]*)", header))
    if any(x.rest for x in brackets) and not any(x.mass for x in labels):
        raise InputError(f"{where}: cannot read the header's unit. Write t, kt, Mt or Gt.")
    sizes = {(x.mass or 1) * x.multiple for x in labels if x.mass or x.multiple != 1}
    if len(sizes) > 1 and words(header) in ("tonnes", "tons"):  # just the column's usual name
        sizes -= {1.0}
    if len(sizes) > 1:
        raise InputError(f"{where}: the header and the row give different units. Keep one.")
    return name, max(sizes, default=1.0) * (ratio if as_element else 1), equivalent


def _rows(table: Table) -> list[int]:
    for column in (at for at, key in enumerate(table.keys) if key in ALTERNATIVES):
        held = list(dict.fromkeys(filter(None, (table.text(row, column) for row in table.rows))))
        if len(held) > 1:
            raise InputError(
                f"{table.source} holds several values of '{table.header[column]}': {listed(held)}. "
                f"Choose one, as in --select '{table.header[column]}={held[0]}'."
            )
    columns = range(len(table.header))
    totals = [
        row
        for row in table.rows
        if any(TOTAL.fullmatch(words(table.text(row, x))) for x in columns)
    ]
    if totals and len(totals) < len(table.rows):
        warn(f"{table.source}: rows of totals were left out: {listed(map(str, totals))}.")
        return sorted(table.rows.keys() - set(totals))
    return list(table.rows)


def _about_years(source: str, schedule: Schedule) -> None:
    for gas, tonnes in schedule.items():
        years = sorted(tonnes)
        if len(years) > 2 and all((year - years[0]) % 5 == 0 for year in years):
            warn(
                f"{source} skips the years between {years[0]} and {years[1]}, and others, for {gas}. "
                "Only the years listed are valued: for a yearly flow, give every year a row."
            )


def columns_of(source: Source) -> list[str]:
    return read_table(source, _is_header, EXPECTED).keys


def read_schedule(source: Source, select: Sequence[str] = ()) -> Schedule:
    """Rows of one gas and year add up. A number without a unit is in tonnes."""
    table = read_table(source, _is_header, EXPECTED, select)
    year_column, gas_column = table.find(*YEAR_COLUMNS), table.find(*GAS_COLUMNS)
    columns, rows = _amount_columns(table, year_column, gas_column), _rows(table)
    amounts, unit_column = table.numbers(rows, columns), table.find(*UNIT_COLUMNS)
    schedule: Schedule = {}
    meanings, seen, repeated = {}, set(), []
    for (row, column), amount in amounts.items():
        header, where = table.header[column], table.where((row, column))
        dated = header if year_column is None else table.text(row, year_column)
        if not (year := year_in(dated)):
            raise InputError(f"{table.where((row, year_column or 0))}: '{dated}' is not a year.")
        texts = (
            header * (dated != header),
            table.text(row, gas_column),
            table.text(row, unit_column),
        )
        if texts not in meanings:
            meanings[texts] = _meaning(*texts, where)
        gas, tonnes, _ = meanings[texts]
        if not math.isfinite(amount * tonnes):
            raise InputError(f"{where}: the amount must be finite.")
        repeated += [f"{gas} in {year}"] * ((texts, year) in seen)
        seen.add((texts, year))
        by_year = schedule.setdefault(gas, {})
        by_year[year] = by_year.get(year, 0.0) + amount * tonnes
    if not schedule:
        raise InputError(f"{table.source} has no amounts.")
    blank = [str(row) for row in rows if not any((row, x) in amounts for x in columns)]
    avoided = any(AVOIDED.search(words(header)) for header, _, _ in meanings)
    doubts = {
        f"has no amount in these rows, which count as nothing: {listed(blank)}": blank,
        f"has several rows for {listed(repeated, 3)}, which were added up. To value only some, "
        "use --select COLUMN=VALUE": repeated,
        "has CO2-equivalents, which were valued as that much CO2. They weigh gases by warming over "
        "a fixed period, not by discounted harm, so give each gas in its own tonnes if you can": any(
            equivalent for _, _, equivalent in meanings.values()
        ),
        "seems to list cuts, but its positive amounts were valued as added emissions. Write a cut "
        "as a negative amount": avoided and max(amounts.values()) > 0,
    }
    for doubt in (text for text, applies in doubts.items() if applies):
        warn(f"{table.source} {doubt}.")
    _about_years(table.source, schedule)
    return schedule
