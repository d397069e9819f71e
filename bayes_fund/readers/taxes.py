"""Carbon prices by place and year, from a long or a wide table."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import pandas as pd

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.choosing import alternatives
from bayes_fund.readers.choosing.selection import COLUMN, Selection
from bayes_fund.readers.entries import Entries, Reading, read_entries
from bayes_fund.readers.labels.headers import CODE_COLUMNS, NAME_COLUMNS
from bayes_fund.readers.labels.roles import Role
from bayes_fund.readers.labels.subjects import Subject
from bayes_fund.readers.labels.units import MONEY, StatedUnit, kinds_in, objection, only
from bayes_fund.readers.locating.names import suggestion
from bayes_fund.readers.opening.sheets import Source
from bayes_fund.readers.places import WORLD, in_table
from bayes_fund.readers.words import listed, words

PRICE = re.compile(r"\b(prices?|tax(es)?|levy|values?|prix|preis|precio)\b")
CARBON = re.compile(r"\b(carbon|co ?2\w*|ghg|ets|allowances?|permits?)\b")
OTHER_PRICE = re.compile(
    r"\b(oil|(?<!house )gas|coal|fuel|electricity|energy|food|year|type|label)\b"
)
USE = "Prices must be in US$ of one year per tonne of CO2, as in 'price (2020 US$/tCO2)'."


@dataclass(frozen=True)
class Price:
    dollars: float  # per tonne of CO2
    dollar_year: int | None  # where the table says


type Prices = dict[int, Price]  # by year


def _is_price(header: str) -> bool:
    is_money = not kinds_in(header).isdisjoint((*MONEY, "per mass"))
    return (is_money or bool(PRICE.search(words(header)))) and not _is_other(header)


def _is_other(name: str) -> bool:
    """Whether a header or a variable names something other than a price of carbon."""
    if "|" in name:
        return not re.match(r"price (carbon|co2)\b|carbon price\b", words(name))
    if re.search(r"\b(revenues?|(price|base|dollar) year|type)\b", words(name)):
        return True
    return bool(OTHER_PRICE.search(words(name))) and not CARBON.search(words(name))


TAXES = Subject(
    "the columns country, year and price, or a column of countries and one for each year",
    _is_price,
    CODE_COLUMNS + NAME_COLUMNS + ("place", "group"),
)


def _reading(unit: StatedUnit) -> Reading:
    """The factor to US$ per tonne of CO2, and the year of those dollars."""
    per = unit.own("per mass", "mass", "ratio") or unit.nearest("per mass", "ratio")
    # In a title, a scale or 'of carbon' counts only beside the tonnes that it qualifies.
    beside = StatedUnit(
        x for x in unit.labels if x.role <= Role.UNIT or x in [y.label for y in per]
    )
    scales = beside.nearest("scale")
    scale = scales[0].size if scales else 1.0
    # Nobody prices a million tonnes in dollars: in '$/MT', MT is a metric ton.
    tonnes = {1.0 if x.size == 1e6 and scale == 1 else x.size for x in per}
    dated = unit.own("price year", "year") or unit.nearest("price year")
    years = {re.sub(r"\D", "", x.text) for x in dated}
    pounds = [x for x in unit.nearest("mass") if words(x.text).startswith("pound")]
    is_priced = unit.own(*MONEY) or any(re.search("price|tax", x.plain) for x in unit.names)
    fault = objection(
        {
            "is not US$": only(unit.nearest("US$", "currency"), "currency") + pounds,
            "is not CO2": []
            if unit.own("equivalent")
            else unit.own("CH4", "N2O", "SF6", "other gas"),
            "is not per tonne": only(per, "ratio"),
            "is no price": unit.own("derived", "percent", "running"),
            "is a mass, not a price": [] if is_priced else unit.own("mass"),
            "is not understood": unit.unknown("US$", "currency"),
            "includes inflation": only(
                unit.nearest("nominal", "constant", "price year"), "nominal"
            ),
            "makes it a sum of money": scales if scale > 1 and not per else [],
            "is one of several units": per if len(tonnes) > 1 else [],
            "is one of several price years": dated if len(years) > 1 else [],
        }
    )
    factor = scale / min(tonnes, default=1.0) * (12 / 44 if beside.nearest("element") else 1)
    return Reading(factor, min(years, default=""), fault=fault and f"{fault} {USE}")


def _read(unit: StatedUnit, chosen: Collection[str]) -> Reading | None:
    """None for anything but a price of CO2."""
    for name in unit.names:
        is_named = _is_price(name.text) or CARBON.search(name.plain) or name.place == "the header"
        if words(name.text) not in chosen and (_is_other(name.text) or not is_named):
            return None
    is_price = unit.nearest(*MONEY, "per mass") or any(PRICE.search(x.plain) for x in unit.labels)
    return _reading(unit) if is_price or not unit.names else None


def _carbon_prices(table: Entries) -> pd.DataFrame:
    """The cells that hold a price of carbon. A plain name goes before 'price_low' or a sector's."""
    chosen = table.selection.values(table.kind)
    cells = table.dated().assign(reading=table.readings(lambda unit: _read(unit, chosen)))
    if cells.reading.isna().all():
        raise InputError(
            f"{table.source} has no price of carbon, such as a variable 'Price|Carbon', but only "
            f"{table.titles(cells)}. It needs {TAXES.expected}."
        )
    cells = cells[cells.reading.notna()]
    for name in [*table.named(Role.NAME), COLUMN]:
        is_plain = (
            table.labels[name][cells.index]
            .map(words)
            .isin(["price", "price carbon", "carbon price"])
        )
        cells = cells[is_plain] if is_plain.any() else cells
    return cells


def _places(table: Entries, cells: pd.DataFrame) -> pd.Series:
    """For each cell, a country's or group's code, or "" for an economy that the model lacks."""
    labels, names = table.labels.loc[cells.index], table.places
    if not names:
        others = [*table.named(Role.ASIDE, Role.PART), COLUMN]
        names = [
            x
            for x in others
            if any(len(y) > 1 and y[0].isupper() and in_table(y) for y in set(labels[x]))
        ][:1]
    if not names:
        warn(
            f"{table.source} has no column of places, so its prices were applied to the whole "
            "world. For one country's, add a column 'country'."
        )
        return pd.Series(WORLD, cells.index)
    rows = labels[names].apply(tuple, axis=1)
    known = {row: [x for x in map(in_table, row) if x is not None] for row in rows.unique()}
    codes = rows.map(lambda row: known[row][0] if known[row] else None)
    given = rows.map(lambda row: next(filter(None, reversed(row)), ""))
    if len(unknown := given[codes.isna() & ~cells["empty"]]):
        where = f"{table.source}, row {cells.row[unknown.index[0]]}, column '{names[-1]}'"
        if not unknown.iloc[0]:
            raise InputError(f"{where}: the country is missing.")
        keep = table.option(names[-1], next(iter(given[codes.notna()]), "NAME"))
        raise InputError(
            f"{where}: Unknown country {listed(unknown, 30, "'")}.{suggestion(unknown.iloc[0])} A "
            "price is for a country, a group or the world, as in `bayes-fund list countries`. Rename "
            f"or delete other rows, or keep some, as with {keep}"
        )
    if len(left_out := given[codes == ""]):
        warn(f"{table.source}: left out, as the model lacks them: {listed(left_out)}.")
    return codes.fillna("?")


def _taking_turns(table: Entries, cells: pd.DataFrame) -> list[str]:
    """The columns in which a place goes from one label to another and back, as merged series do."""
    cells, found = cells.sort_values(["country", "year"]), []
    for name in [*table.named(Role.NAME, Role.PART, Role.ASIDE), COLUMN]:
        series = cells.country + "|" + table.labels[name][cells.index]
        is_new = ~cells.duplicated(["country", "year"]) & (table.labels[name][cells.index] != "")
        series = series[is_new]
        if name not in table.plan.unread and series[series != series.shift()].duplicated().any():
            found.append(name)
    return found


def read_taxes(
    source: Source, select: Sequence[str] = (), beside: Sequence[str] = ()
) -> dict[str, Prices]:
    """By the code of a country, a group or the world. `select` also serves the tables `beside`."""
    table = read_entries(source, TAXES, Selection.parse(select, ["tax", *beside]), "tax")
    cells = _carbon_prices(table)
    cells = cells.assign(country=_places(table, cells)).query("country != ''")
    if not len(cells):
        raise InputError(f"{table.source} has no price for any of the model's countries.")
    cells = table.usable(cells, [cells.country, cells.year])
    prices = [
        Price(x, int(y.key) if y.key else None)
        for x, y in zip(cells.value, cells.reading, strict=True)
    ]
    cells = cells.assign(cell=prices)
    if len(subsidies := cells.value[cells.value < 0]):
        raise InputError(
            f"{table.where(subsidies.index[0])}: a price below 0 is a subsidy, which is not modelled."
        )
    distinct = cells.drop_duplicates(["country", "year", "cell"])
    clashes = distinct[distinct.duplicated(["country", "year"])]
    if len(clashes):
        first, way = clashes.iloc[0], table.way_on(cells, ["country", "year"])
        raise InputError(
            f"{table.where(first.name)}: {first.country} already has another price for "
            f"{first.year}. {way or 'Keep one.'}"
        )
    names = table.named(Role.SCENARIO) + _taking_turns(table, cells)
    if alternatives.are_rivals(table.source, cells, ["country"], table.labels[names]):
        raise InputError(
            f"{table.source} has more than one series of prices. {table.way_on(cells, ['country'], names)}"
        )
    return {
        code: dict(zip(own.year, own.cell, strict=True))
        for code, own in distinct.groupby("country", sort=False)
    }
