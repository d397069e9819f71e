"""The headers that we know, and which row of a sheet is one."""

import re
from collections.abc import Callable

from bayes_fund.readers.labels.plan import Role
from bayes_fund.readers.labels.vocabulary import says
from bayes_fund.readers.locating.names import country_code, english_code
from bayes_fund.readers.opening.grids import Book, Top
from bayes_fund.readers.opening.numbers import is_number
from bayes_fund.readers.words import words


def _keys(listed: str) -> tuple[str, ...]:
    return tuple(listed.split("|"))


CODE_COLUMNS = _keys(
    "country code|iso3|iso3c|iso3 code|iso code|iso3 alpha code|iso|code|iso2|iso2c|countrycode|"
    "countryiso3code|country iso3|iso 3|iso a3|iso alpha3|iso alpha3 code|alpha 3|ref area|geo|cou|"
    "country id|location code|spatialdimvaluecode|iso2 code|iso2 alpha code"
)
NAME_COLUMNS = _keys(
    "country|country name|country or area|entity|economy|location|name|"
    "region subregion country or area|major area region country or area|reference area|"
    "ref area label|geopolitical entity reporting|countries|nation|country area|country territory|"
    "jurisdiction|jurisdiction covered|pays|pais|paese|land|страна|国家|region|area"
)
YEAR_COLUMNS = _keys(
    "year|time period|time|date|years|yr|year s|period|annee|ano|anno|jahr|jaar|год|年份|"
    "reference date as of 1 july|time code|emission year"
)
GAS_COLUMNS = _keys("gas|gases|ghg|greenhouse gas|pollutant|species|substance")
NAMING_COLUMNS = GAS_COLUMNS + _keys(
    "variable|variable name|indicator|indicator name|series|series name"
)
TYPE_COLUMNS = _keys(
    "loctypename|location type|loc type|region type|entity type|area type|type|level"
)
REGION_TYPES = {"region", "subregion", "sub region", "aggregate", "continent"}
VALUE = re.compile(r"(?:obs |observation )?(?:values?|valeur|valor|valore|wert)\b(?! footnotes)")
FREQUENCY = r"freq(uency)?( of observation)?|time frequency"
HEADERS = {
    Role.NAME: r"variable|(indicator|series|variable)( name| code| label| id)?|subject descriptor|"
    r"indicateur|indicador|indikator|serie",
    Role.UNIT: r"units?( of)?( measure(ment)?| name| label| multiplier)?|scale|multiplier|magnitude|"
    r"measure|metric|prices?( bas[ei]s?| type)?|basis|valuation|"
    r"transformation|unite|unidad|unidade|"
    r"unita|einheit|preisbasis|prix|precios",
    Role.PART: r"(sex|gender|sexe|sexo|sesso|geschlecht|пол|性别)( (?!id|code|ratio).*)?|"
    r"(ages?|edad|idade|eta|alter)( ?(group|grp|class|band|range))?( name| label)?|altersgruppe|"
    r"education|residence|citizen(ship)?|c birth|sector|industry|" + FREQUENCY,
    Role.SCENARIO: r"(scenario|variant|model|projection|szenario|escenario|variante|ssp)( name)?|"
    r"type of projection",
    Role.NOTE: r".*\b(notes?|footnotes?|comments?|remarks?|sources?|definition|methodology|author)\b.*",
}
# In a table of prices or emissions. A column of units or gases is also known by what it holds.
ENTRY_HEADERS = {
    Role.UNIT: r"((emissions?|price|measurement|reporting) )?units?( .*)?|uom|.*\bcurrency.*|unite|"
    r"unidade?|einheit|multiplier|powercode|(price ?base|price|dollar|base) ?(year|per)|price bas[ei]s?",
    Role.SCENARIO: r".*\b(scenario|alternative|option|case|variant|model|pathway|ssp|rcp|storyline|"
    r"percentile|quantile|data source|dataset|szenario|escenario)s?\b.*",
    Role.NAME: "|".join(NAMING_COLUMNS),
    Role.PART: r"(.* )?((sub)?sector|(sub)?category|source|site|facility|plant|installation|project|"
    r"measure|action|programme|program|activity|fuel|technology|industry|component|asset|stage|"
    r"company|department|building|scope|state|province|city|month|quarter|crf|element|"
    r"item|id)s?( name| code)?",
}
TOTAL = re.compile(
    r"^(grand |sub ?)?totals?\b|\btotal$|^(sum|all( \w+)?|overall|economy wide|national|t|tot\w*|"
    r"(net|gross)( emissions)?|cumulative|average|mean)$"
)
YEAR = re.compile(r"(?:yr|y|x|f|fy|year)? ?([12]\d{3})(?: 0+| yr\d{4})?")
FLAGGED_YEAR = re.compile(r"([12]\d{3}) ?(?:[a-z]|est\w*|proj\w*|forecast|actual|prel\w*|prov\w*)")
DATE = re.compile(r"([12]\d{3}) (?:01 01|07 01|06 30|12 31)(?:[ t]00 00 00.*)?")
MAX_LABELS = 2_000  # distinct texts in a column that we do not know by its header


def year_in(label: str) -> int | None:
    if re.fullmatch(r"\d\.\d+[eE]\+?0?3", label):
        label = f"{float(label):g}"
    label = re.sub(r"^(\d{4})[.,]5$", r"\1", label)  # the middle of that year
    plain = words(re.sub(r"^(\d)[,. '’](\d{3})\b", r"\1\2", label))
    match = YEAR.fullmatch(plain) or FLAGGED_YEAR.fullmatch(plain) or DATE.fullmatch(plain)
    return int(match[1]) if match else None


def names_series(header: str) -> bool:
    return bool(says(header).names)


def dated_name(
    header: str, is_value: Callable[[str], bool] = names_series
) -> tuple[int, str] | None:
    """A header such as 'pop_2030' or '2030 Population', as its year and the rest."""
    found = re.fullmatch(r"([12]\d{3})[ _.]+(\D.*)|(.*?\D)[ _.]*([12]\d{3})", header)
    name = (found[2] or found[3]).strip(" _.") if found else ""
    is_name = (
        name and is_value(name) and not says(header).price_year and not re.search(r"\d{3}", name)
    )
    return (int(found[1] or found[4]), name) if found and is_name else None


def column_key(header: str) -> str:
    """SDMX may head a column 'CODE: Name'."""
    return words(header.split(":")[0]) if re.match(r"[A-Za-z_]+: ", header) else words(header)


def has_years(row: list[str]) -> bool:
    return any(column_key(x) in YEAR_COLUMNS or year_in(x) or dated_name(x) for x in row if x)


def column_of_countries(rows: Top) -> int | None:
    """Where the header does not say: the column that holds mostly countries' names or codes."""
    for column in range(min(max(map(len, rows), default=0), 12)):
        cells = [row[column] for row in rows if len(row) > column and row[column]]
        found = [x for x in cells if len(x) > 2 and x[0].isalpha() and country_code(x)]
        if found and 2 * len(found) >= len(cells):
            return column
    return None


def find_header(top: Top) -> int | None:
    dated = [at for at, row in enumerate(top) if len(row) > 1 and has_years(row)]
    for at in dated:
        if any(column_key(name) in CODE_COLUMNS + NAME_COLUMNS for name in top[at]):
            return at
    return None


def find_bare_header(top: Top) -> int | None:
    """A row of years, over countries whose own header is blank, a title or unknown."""
    for at, row in enumerate(top):
        if len(row) > 1 and has_years(row):
            if any(len(x) > 2 and english_code(x) for x in row):
                return None
            below = [x for x in top[at + 1 :] if any(map(is_number, x[1:]))]
            years = sum(bool(year_in(x)) for x in row)
            is_plain = years * 2 >= sum(map(bool, row)) or any(
                column_key(x) in YEAR_COLUMNS for x in row
            )
            if is_plain and column_of_countries(below) is not None:
                return at
    return None


def is_wide(row: list[str]) -> bool:
    """Whether it has years, and no other number, as a row of values would."""
    return any(map(year_in, row)) and all(year_in(x) for x in row if is_number(x))


def find_years(top: Top) -> int | None:
    """For want of names that we know: a column of years, or two years in a row, over numbers."""
    for at, row in enumerate(top):
        is_long = sum(map(bool, row)) > 1 and any(column_key(x) in YEAR_COLUMNS for x in row)
        years = [
            x
            for x in row
            if year_in(x) or (len(x) < 25 and not is_number(x) and dated_name(x, bool))
        ]
        has_numbers = any(is_number(x) for below in top[at + 1 : at + 4] for x in below[1:])
        if (
            is_long or (len(years) > 1 and all(x in years for x in row if is_number(x)))
        ) and has_numbers:
            return at
    return None


def first_bare_row(top: Top) -> int | None:
    """Where nothing but two columns of numbers begins, under titles of one cell at most."""
    for at, row in enumerate(top):
        filled = [x.removesuffix("%") for x in row if x]
        if len(filled) > 1:
            return at if len(filled) == 2 and all(row[:2]) and all(map(is_number, filled)) else None
    return None


def why_no_header(book: Book, expected: str, needs_countries: bool = False) -> str:
    rows = [row for tops in book.others.values() for top in tops for row in top if len(row) > 1]
    dated = [row for row in rows if has_years(row)]
    widths = [len(row) for row in rows[:4]]
    if len(set(widths[1:])) == 1 and widths[0] > widths[1] and not has_years(rows[0]):
        return f"has a header of {widths[0]} columns over rows of {widths[1]}. Make the two agree."
    if needs_countries and any(len(x) > 2 and english_code(x) for row in dated for x in row[1:]):
        return "has years but no column of countries: they run across. Transpose it, a country to a row."
    if needs_countries and (dated or sum(bool(year_in(row[0])) for row in rows) > 1):
        return "has years but no column of countries. Add one named 'country', filled on every row."
    return f"has no header row that can be used. It needs {expected}."
