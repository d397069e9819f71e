"""Population or GDP by country and year, from a long, wide, World Bank or IAMC table."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from bayes_fund.errors import InputError
from bayes_fund.readers import places
from bayes_fund.readers.numbers import is_missing
from bayes_fund.readers.tables import Table, read_table

CODE_COLUMNS = (
    "country code",
    "iso3",
    "iso3c",
    "iso3 code",
    "iso code",
    "iso",
    "code",
    "iso2",
    "iso2c",
)
NAME_COLUMNS = (
    "country",
    "country name",
    "country or area",
    "entity",
    "economy",
    "location",
    "name",
    "region",
)
YEAR_COLUMNS = ("year", "time", "date")
VARIABLE_COLUMNS = ("variable", "indicator name", "series name", "indicator", "series")
YEAR_HEADER = re.compile(r"(?:yr|y|x)? ?([12]\d{3})(?: 0+| yr\d{4})?")
# Best first: where a file has several variables, those of the first pattern that matches are read.
VARIABLES = {
    "population": (
        r"(total )?pop(ulation)?( total)?( in)?( (persons|people|thousands?|millions?|billions?))?",
    ),
    "gdp": (r"gdp (mer|constant \d{4} us)\b.*", r"(real )?gdp\b(?!.*(growth|deflator)).*"),
}
EXPECTED = (
    "a column of countries (country, code, iso3 or region) and either a column for each year, or "
    "a 'year' column beside one named '{}' or 'value'"
)


@dataclass
class Series:
    """One country's values by year, the cell that each came from, and all that names its unit."""

    unit: str
    values: dict[int, float] = field(default_factory=dict)
    cells: dict[int, str] = field(default_factory=dict)


def _is_header(keys: list[str]) -> bool:
    has_years = any(key in YEAR_COLUMNS or YEAR_HEADER.fullmatch(key) for key in keys)
    return has_years and any(key in CODE_COLUMNS + NAME_COLUMNS for key in keys)


def _matching(kind: str, labels: dict[int, str]) -> list[int]:
    for pattern in VARIABLES[kind]:
        if found := [
            at for at, label in labels.items() if re.fullmatch(pattern, places.words(label))
        ]:
            return found
    return []


def _value_columns(table: Table, kind: str, is_long: bool) -> list[int]:
    if not is_long:
        return [at for at, key in enumerate(table.keys) if YEAR_HEADER.fullmatch(key)]
    named = _matching(kind, dict(enumerate(table.header)))
    columns = named or [at for at, key in enumerate(table.keys) if key.split()[:1] == ["value"]]
    if len(columns) != 1:
        raise InputError(
            f"{table.source} needs exactly one column named '{kind}' or 'value', but its columns "
            f"are: {', '.join(table.header)}."
        )
    return columns


def _rows_of_kind(table: Table, kind: str) -> list[int]:
    column = table.find(*VARIABLE_COLUMNS)
    if column is None:
        return list(table.rows)
    labels = {row: table.text(row, column) for row in table.rows}
    if rows := _matching(kind, labels):
        return rows
    held = ", ".join(list(dict.fromkeys(filter(None, labels.values())))[:5])
    raise InputError(
        f"{table.source}, column '{table.header[column]}': no row is {kind}. It has: {held}."
    )


def _country(table: Table, row: int, columns: list[int]) -> tuple[str | None, str]:
    """The row's modelled country, or None for an aggregate or another economy; and its label."""
    labels = {column: label for column in columns if (label := table.text(row, column))}
    if not labels:
        raise InputError(f"{table.where((row, columns[0]))}: the country is missing.")
    codes = {code for label in labels.values() if (code := places.country_code(label))}
    column, label = list(labels.items())[-1]
    if len(codes) > 1:
        both = " and ".join(f"'{name}'" for name in labels.values())
        raise InputError(f"{table.where((row, column))}: {both} are different countries.")
    if not codes and not any(map(places.is_aggregate, labels.values())):
        raise InputError(f"{table.where((row, column))}: {places.unknown_place(label)}")
    return next(iter(codes & set(places.countries().codes)), None), label


def _year(table: Table, cell: tuple[int, int], year_column: int | None) -> int:
    row, column = cell
    label = table.header[column] if year_column is None else table.text(row, year_column)
    match = YEAR_HEADER.fullmatch(places.words(re.sub(r"^(\d)[,. '’](\d{3})\b", r"\1\2", label)))
    if not match:
        raise InputError(f"{table.where((row, year_column or 0))}: '{label}' is not a year.")
    return int(match[1])


def read_series(path: Path, kind: str) -> tuple[dict[str, Series], list[str]]:
    """The modelled countries' series, and the labels of the rows that are no such country."""
    table = read_table(path, _is_header, EXPECTED.format(kind))
    year_column = table.find(*YEAR_COLUMNS)
    columns = _value_columns(table, kind, year_column is not None)
    code, name = table.find(*CODE_COLUMNS), table.find(*NAME_COLUMNS)
    if code is not None and name is not None and table.keys[name] == "region":
        name = None  # beside a code, it says where the country lies
    naming = [column for column in (code, name) if column is not None]
    describing = (table.find(*VARIABLE_COLUMNS), table.find("unit", "units"))
    codes, skipped = {}, []
    for row in _rows_of_kind(table, kind):
        if not all(is_missing(table.rows[row][column]) for column in columns):
            country, label = _country(table, row, naming)
            if country:
                codes[row] = country
            else:
                skipped.append(label)
    found: dict[str, Series] = {}
    for (row, column), value in table.numbers(codes, columns).items():
        header = "" if year_column is None else table.header[column]
        unit = " ".join([*(table.text(row, at) for at in describing), header]).strip()
        series = found.setdefault(codes[row], Series(unit))
        year, where = _year(table, (row, column), year_column), table.where((row, column))
        if value <= 0:
            raise InputError(f"{where}: {kind} must be above 0, not {value:g}.")
        if unit.casefold() != series.unit.casefold():
            raise InputError(
                f"{where}: {codes[row]} is given as '{series.unit}' and as '{unit}'. Keep one."
            )
        if series.values.setdefault(year, value) != value:
            raise InputError(
                f"{where}: {codes[row]} already has another value for {year} "
                f"({series.cells[year].removeprefix(table.source + ', ')}). Keep one model and scenario."
            )
        series.cells[year] = where
    if not found:
        raise InputError(f"{table.source} has no {kind} for any of the 198 countries.")
    return found, list(dict.fromkeys(skipped))
