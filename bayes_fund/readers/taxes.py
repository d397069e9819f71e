"""Carbon prices by place and year, from a long or a wide table."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import pandas as pd

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.choosing.selection import COLUMN, Selection
from bayes_fund.readers.entries import Entries, Reading, read_entries
from bayes_fund.readers.labels.headers import CODE_COLUMNS, NAME_COLUMNS
from bayes_fund.readers.labels.plan import Role
from bayes_fund.readers.labels.subjects import Subject
from bayes_fund.readers.labels.units import MONEY, StatedUnit, kinds_in, only
from bayes_fund.readers.labels.vocabulary import says
from bayes_fund.readers.locating.names import suggestion
from bayes_fund.readers.opening.sheets import Source
from bayes_fund.readers.places import WORLD, in_table
from bayes_fund.readers.words import listed, words

EXPECTED = "the columns country, year and price, or a column of countries and one for each year"
ADVICE = "Prices must be in US$ of one year per tonne of CO2, as in 'price (2020 US$/tCO2)'."
PRICE = re.compile(r"\b(prices?|tax(es)?|levy|values?|prix|preis|precio)\b")
CARBON = re.compile(r"\b(carbon|co ?2\w*|ghg|greenhouse|ets|allowances?|permits?)\b")
GOODS = re.compile(r"\b(oil|gas|coal|fuel|electricity|energy|food)\b")
DEAREST = 5000  # US$ per tonne, several times what it takes to cut all emissions
PLAIN_NAMES = ("price", "price carbon", "carbon price")


class Price(NamedTuple):
    dollars: float  # per tonne of CO2
    dollar_year: int | None  # where the table says


type Prices = dict[int, Price]  # by year


def _is_other(name: str) -> bool:
    """Whether a header or a variable names something other than a price of carbon."""
    plain = words(name)
    if "|" in name:
        return not re.match(r"price (carbon|co2)\b|carbon price\b", plain)
    is_of_goods = GOODS.search(plain) and not CARBON.search(plain)
    return bool(is_of_goods or re.search(r"\b(revenues?|type|label)\b", plain) or says(name).names)


def _is_price(name: str) -> bool:
    is_money = kinds_in(name) & {*MONEY, "per mass"} or PRICE.search(words(name))
    return bool(is_money) and not _is_other(name)


def _read(unit: StatedUnit, chosen: Collection[str]) -> Reading | None:
    """The factor to US$ per tonne of CO2, and the year of those dollars."""
    for name in unit.names:
        is_named = name.is_header or _is_price(name.text) or CARBON.search(name.plain)
        if words(name.text) not in chosen and (_is_other(name.text) or not is_named):
            return None
    is_price = unit.nearest(*MONEY, "per mass") or any(PRICE.search(x.plain) for x in unit.labels)
    if unit.names and not is_price:
        return None
    per = unit.own("per mass", "mass", "ratio") or unit.nearest("per mass", "ratio")
    unit.refuse(only(unit.nearest("US$", "currency"), "currency"), "is not US$")
    unit.refuse([x for x in unit.nearest("mass") if "pound" in words(x.text)], "is not US$")
    unit.refuse(only(per, "ratio"), "is not per tonne")
    unit.refuse(unit.own("derived", "percent", "running"), "is no price")
    unit.refuse(unit.unknown("US$", "currency"), "is not understood")
    prices = unit.nearest("nominal", "constant", "price year")
    unit.refuse(only(prices, "nominal"), "includes inflation")
    if not unit.own("equivalent"):
        unit.refuse(unit.own("CH4", "N2O", "SF6", "other gas"), "is not CO2")
    if not unit.own(*MONEY) and not any(re.search("price|tax", x.plain) for x in unit.names):
        unit.refuse(unit.own("mass"), "is a mass, not a price")
    dated = unit.own("price year", "year") or unit.nearest("price year")
    years = {re.sub(r"\D", "", x.text) for x in dated}
    if len(years) > 1:
        unit.refuse(dated, "is one of several price years")
    # In a title, a scale or 'of carbon' counts only beside the tonnes that it qualifies.
    unit.drop([x for x in unit.labels if x.role > Role.UNIT and x not in [y.label for y in per]])
    scale = min((x.size for x in unit.nearest("scale")), default=1.0)
    if scale > 1 and not per:
        unit.refuse(unit.nearest("scale"), "makes it a sum of money")
    # Nobody prices a million tonnes in dollars: in '$/MT', MT is a metric ton.
    tonnes = {1.0 if x.size == 1e6 and scale == 1 else x.size for x in per}
    if len(tonnes) > 1:
        unit.refuse(per, "is one of several units")
    carbon = 12 / 44 if unit.nearest("element") else 1
    return Reading(carbon * scale / min(tonnes, default=1.0), min(years, default=""))


def _carbon_prices(table: Entries) -> pd.DataFrame:
    """The cells that hold a price of carbon. A plain name goes before 'price_low' or a sector's."""
    cells = table.dated(table.read(lambda unit: _read(unit, table.selection.values("tax"))))
    if cells.is_other.all():
        raise InputError(
            f"{table.source} has no price of carbon, such as a variable 'Price|Carbon', but only "
            f"{table.titles(cells)}. It needs {EXPECTED}."
        )
    cells = cells[~cells.is_other]
    for name in [*table.named(Role.NAME), COLUMN]:
        is_plain = table.labels[name][cells.index].map(words).isin(PLAIN_NAMES)
        if is_plain.any():
            cells = cells[is_plain]
    return cells


def _places(table: Entries, cells: pd.DataFrame) -> pd.Series:
    """For each cell, a country's or group's code, or "" for an economy that the model lacks."""
    labels, names = table.labels.loc[cells.index], table.places
    for name in [*table.named(Role.ASIDE, Role.PART), COLUMN]:
        codes = {in_table(x) for x in labels[name].unique() if x[:1].isupper()}
        if not names and codes - {None, "", WORLD}:
            names = [name]
    if not names:
        warn(
            f"{table.source} has no column of places, so its prices were applied to the whole "
            "world. For one country's, add a column 'country'."
        )
        return pd.Series(WORLD, cells.index)
    # The first column that we know a place by counts, and the last names it in a message.
    labels = labels[names].replace("", None)
    known = {x: in_table(x) for x in labels.stack().dropna().unique()}
    codes = labels.map(known.get).bfill(axis=1).iloc[:, 0]
    given = labels.ffill(axis=1).iloc[:, -1].fillna("")
    unknown = given[codes.isna() & ~cells.is_empty]
    if len(unknown):
        where = f"{table.source}, row {cells.row[unknown.index[0]]}, column '{names[-1]}'"
        if not unknown.iloc[0]:
            raise InputError(f"{where}: the country is missing.")
        keep = table.option(names[-1], next(iter(given[codes.notna()]), "NAME"))
        raise InputError(
            f"{where}: Unknown country {listed(unknown, 30, "'")}.{suggestion(unknown.iloc[0])} A "
            "price is for a country, a group or the world, as in `bayes-fund list countries`. "
            f"Rename or delete other rows, or keep some, as with {keep}"
        )
    if (codes == "").any():
        warn(f"{table.source}: left out, as the model lacks them: {listed(given[codes == ''])}.")
    return codes.fillna("none")  # of an empty cell, which is reported


def _takes_turns(cells: pd.DataFrame, label: pd.Series) -> bool:
    """Whether a place goes from one label to another and back, as two merged series do."""
    cells = cells[label[cells.index] != ""].sort_values(["country", "year"])
    series = cells.country + "|" + label[cells.index].astype(str)
    return bool(series[series != series.shift()].duplicated().any())


def read_taxes(
    source: Source, select: Sequence[str] = (), beside: Sequence[str] = ()
) -> dict[str, Prices]:
    """By the code of a country, a group or the world. `select` also serves the tables `beside`."""
    subject = Subject(EXPECTED, _is_price, (*CODE_COLUMNS, *NAME_COLUMNS, "place", "group"))
    table = read_entries(source, subject, Selection.parse(select, ["tax", *beside]), "tax")
    cells, when = _carbon_prices(table), ["country", "year"]
    cells = cells.assign(country=_places(table, cells)).query("country != ''")
    if not len(cells):
        raise InputError(f"{table.source} has no price for any of the model's countries.")
    cells = table.valued(cells, [*when], ADVICE)
    if cells.value.min() < 0:
        where = table.where(cells.value.idxmin())
        raise InputError(f"{where}: a price below 0 is a subsidy, which is not modelled.")
    if cells.value.max() > DEAREST:
        where = table.where(cells.value.idxmax())
        warn(f"{where}: read as {cells.value.max():,.0f} US$ per tonne of CO2. Check its unit.")
    cells["cell"] = cells.groupby(["value", "key"]).ngroup()  # equal prices are one
    distinct = cells.drop_duplicates([*when, "cell"])
    if distinct.duplicated(when).any():
        clash = distinct[distinct.duplicated(when)].iloc[0]
        raise InputError(
            f"{table.where(clash.name)}: {clash.country} already has another price for "
            f"{clash.year}. {table.way_on(cells, when) or 'Keep one.'}"
        )
    names = [x for x in table.named(Role.NAME, Role.PART, Role.ASIDE) if x not in table.plan.unread]
    merged = [x for x in [*names, COLUMN] if _takes_turns(distinct, table.labels[x])]
    table.check_one_scenario(distinct, "country", table.named(Role.SCENARIO) + merged)
    paths: dict[str, Prices] = {}
    for x in distinct.itertuples():
        paths.setdefault(x.country, {})[x.year] = Price(x.value, int(x.key) if x.key else None)
    return paths
