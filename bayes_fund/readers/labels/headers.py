"""The headers that we know, and which row of a sheet is one."""

import re

from bayes_fund.readers.labels.roles import Role
from bayes_fund.readers.labels.vocabulary import says
from bayes_fund.readers.locating.names import country_code, english_code
from bayes_fund.readers.opening.grids import Top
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
    "pays|pais|paese|land|страна|国家|region|area"
)
YEAR_COLUMNS = _keys(
    "year|time period|time|date|years|yr|year s|period|annee|ano|anno|jahr|jaar|год|年份|"
    "reference date as of 1 july|time code"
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
YEAR = re.compile(r"(?:yr|y|x|f|fy|year)? ?([12]\d{3})(?: 0+| yr\d{4})?")
FLAGGED_YEAR = re.compile(r"([12]\d{3}) ?(?:[a-z]|est\w*|proj\w*|forecast|actual|prel\w*|prov\w*)")
DATE = re.compile(r"([12]\d{3}) (?:01 01|07 01|06 30|12 31)(?:[ t]00 00 00.*)?")
MAX_LABELS = 2_000  # distinct texts in a column that we do not know by its header


def year_in(label: str) -> int | None:
    if re.fullmatch(r"\d\.\d+[eE]\+?0?3", label):
        label = f"{float(label):g}"
    plain = words(re.sub(r"^(\d)[,. '’](\d{3})\b", r"\1\2", label))
    match = YEAR.fullmatch(plain) or FLAGGED_YEAR.fullmatch(plain) or DATE.fullmatch(plain)
    return int(match[1]) if match else None


def dated_name(header: str) -> tuple[int, str] | None:
    """A header such as 'pop_2030' or '2030 Population', as its year and the rest."""
    found = re.fullmatch(r"([12]\d{3})[ _.]+(\D+)|(\D+?)[ _.]*([12]\d{3})", header)
    name = (found[2] or found[3]) if found else ""
    is_name = name and says(name).names and not says(header).price_year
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
