"""Carbon prices by place and year, from a long or a wide table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.labels.columns import CODE_COLUMNS, NAME_COLUMNS, YEAR_COLUMNS, year_in
from bayes_fund.readers.locating.names import country_code
from bayes_fund.readers.opening.sheets import Source
from bayes_fund.readers.places import countries
from bayes_fund.readers.tables import Table, read_table
from bayes_fund.readers.words import listed, words

EXPECTED = "the columns country, year and price, or a column of countries and one for each year"
PLACE_COLUMNS = (*NAME_COLUMNS, "place", "group")
UNIT_COLUMNS = ("unit", "units", "currency", "price year", "dollar year")
PRICE = re.compile(r"(?!.*\b(year|revenue)\b).*\b(prices?|tax(es)?|value)\b.*")
DOLLAR_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
PER_CARBON = re.compile(r"\b(t|ton|tonne)(?: of)? ?(c|carbon)\b(?! dioxide)")
NOT_DOLLARS = re.compile(
    r"[€£¥]|(?<![a-z])(eur|euros?|gbp|cny|rmb|yuan|jpy|inr|chf|cad|aud|lcu|nominal|current)(?![a-z])"
)


@dataclass(frozen=True)
class Price:
    dollars: float  # per tonne of CO2
    dollar_year: int | None  # where the table says


type Path = dict[int, Price]  # by year


def _is_header(keys: list[str]) -> bool:
    if any(key in YEAR_COLUMNS for key in keys):
        return any(map(PRICE.fullmatch, keys))
    return any(map(year_in, keys)) and any(key in CODE_COLUMNS + PLACE_COLUMNS for key in keys)


def _opened(source: Source, select: Sequence[str], if_there: Sequence[str]) -> Table:
    table = read_table(source, _is_header, EXPECTED, select)
    shared = [choice for choice in if_there if words(choice.partition("=")[0]) in table.keys]
    return read_table(source, _is_header, EXPECTED, [*select, *shared]) if shared else table


def _price_columns(table: Table, is_long: bool) -> list[int]:
    if not is_long:
        return [at for at, name in enumerate(table.header) if year_in(name)]
    columns = [at for at, key in enumerate(table.keys) if PRICE.fullmatch(key)]
    columns = [at for at in columns if table.keys[at] == "price"] or columns
    if len(columns) > 1:
        names = listed((table.header[at] for at in columns), quote="'")
        raise InputError(f"{table.source} has several columns of prices: {names}. Keep one.")
    return columns


def _price_rows(table: Table) -> list[int]:
    """A scenario database holds other variables too."""
    column = table.find("variable")
    named = {row: words(table.text(row, column)) for row in table.rows}
    rows = [row for row, name in named.items() if re.fullmatch(r"price carbon|carbon price", name)]
    rows = rows or [row for row, name in named.items() if not name or PRICE.fullmatch(name)]
    if not rows:
        raise InputError(f"{table.source} has no variable such as 'Price|Carbon'.")
    return rows


def _place(table: Table, row: int, columns: list[int], known: dict[str, str | None]) -> str | None:
    """A country's or group's code, or None for an economy that the model lacks."""
    if not columns:
        return countries().find("world")
    column = next((at for at in columns if table.text(row, at)), columns[0])
    label = table.text(row, column)
    if not label:
        raise InputError(f"{table.where((row, column))}: the country is missing.")
    if label not in known:
        try:
            known[label] = countries().find(label)
        except InputError as error:
            if not country_code(label):
                raise InputError(f"{table.where((row, column))}: {error}") from None
            known[label] = None
    return known[label]


def _price(value: float, unit: str, where: str) -> Price:
    if value < 0:
        raise InputError(f"{where}: a price of {value:g} is a subsidy, which is not modelled.")
    if NOT_DOLLARS.search(unit.casefold()):
        raise InputError(f"{where}: prices must be in US$ of one year, not in '{unit}'.")
    year = DOLLAR_YEAR.search(unit)
    return Price(value * (12 / 44 if PER_CARBON.search(words(unit)) else 1), year and int(year[0]))


def read_taxes(
    source: Source, select: Sequence[str] = (), if_there: Sequence[str] = ()
) -> dict[str, Path]:
    """By the code of a country, a group or the world. A table without places is the world's.

    The choices in `if_there` apply only where the table has their column.
    """
    table = _opened(source, select, if_there)
    year_column = table.find(*YEAR_COLUMNS)
    columns = _price_columns(table, year_column is not None)
    naming = [at for x in (CODE_COLUMNS, PLACE_COLUMNS) if (at := table.find(*x)) is not None]
    units = [at for at, key in enumerate(table.keys) if key in UNIT_COLUMNS]
    rows = _price_rows(table)
    for at in set() if naming else set(range(len(table.keys))) - {year_column, *columns, *units}:
        if any(country_code(table.text(row, at)) for row in rows):
            raise InputError(f"{table.source}: name the column '{table.header[at]}' 'country'.")
    paths: dict[str, Path] = {}
    known: dict[str, str | None] = {}
    for (row, column), value in table.numbers(rows, columns).items():
        if not (code := _place(table, row, naming, known)):
            continue
        header, where = table.header[column], table.where((row, column))
        dated = header if year_column is None else table.text(row, year_column)
        if not (year := year_in(dated)):
            raise InputError(f"{table.where((row, year_column or 0))}: '{dated}' is not a year.")
        unit = [table.text(row, at) for at in units] + [header] * (year_column is not None)
        price = _price(value, " ".join(unit), where)
        if paths.setdefault(code, {}).setdefault(year, price) != price:
            raise InputError(
                f"{where}: {code} already has another price for {year}. Keep one, or choose rows "
                "with --select COLUMN=VALUE."
            )
    if left_out := [label for label, code in known.items() if not code]:
        warn(f"{table.source}: left out, as the model lacks them: {listed(left_out)}.")
    if not paths:
        raise InputError(f"{table.source} has no price for any of the model's countries.")
    return paths
