"""The general reader: find a header, and tell countries, years, values and labels apart."""

import re
from dataclasses import replace

import numpy as np

from bayes_fund.readers.grids import NOTE, Book, Grid, Top, line
from bayes_fund.readers.meaning import Label, Role
from bayes_fund.readers.names import country_code, english_code
from bayes_fund.readers.numbers import is_missing, is_number, text
from bayes_fund.readers.plan import Gloss, Measure, Plan
from bayes_fund.readers.vocabulary import says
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
VALUE = re.compile(r"(?:obs |observation )?(?:values?|valeur|valor|valore|wert)\b(?! footnotes)")
HEADERS = {
    Role.NAME: r"variable|(indicator|series|variable)( name| code| label| id)?|subject descriptor|"
    r"indicateur|indicador|indikator|serie",
    Role.UNIT: r"units?( of)?( measure(ment)?| name| label| multiplier)?|scale|multiplier|magnitude|"
    r"measure|metric|prices?( bas[ei]s?| type)?|valuation|transformation|unite|unidad|unidade|"
    r"unita|einheit|preisbasis|prix|precios",
    Role.PART: r"(sex|gender|sexe|sexo|sesso|geschlecht|пол|性别)( name| label)?|"
    r"(ages?|edad|idade|eta|alter)( ?(group|grp|class|band|range))?( name| label)?|altersgruppe|"
    r"education|residence|citizen(ship)?|c birth|freq(uency)?( of observation)?|time frequency",
    Role.SCENARIO: r"(scenario|variant|model|projection|szenario|escenario|variante|ssp)( name)?|"
    r"type of projection",
    Role.NOTE: r".*\b(notes?|footnotes?|comments?|remarks?|sources?|definition|methodology|author)\b.*",
}
YEAR = re.compile(r"(?:yr|y|x|f|fy|year)? ?([12]\d{3})(?: 0+| yr\d{4})?")
FLAGGED_YEAR = re.compile(r"([12]\d{3}) ?(?:[a-z]|est\w*|proj\w*|forecast|actual|prel\w*|prov\w*)")
DATE = re.compile(r"([12]\d{3}) (?:01 01|07 01|06 30|12 31)(?:[ t]00 00 00.*)?")
MAX_LABEL_COLUMNS = 40
MAX_LABELS = 2_000  # distinct texts in a column that we do not know by its header
EDGE_ROWS = 100  # at either end of a table, where notes are looked for


def year_in(label: str) -> int | None:
    plain = words(re.sub(r"^(\d)[,. '’](\d{3})\b", r"\1\2", label))
    match = YEAR.fullmatch(plain) or FLAGGED_YEAR.fullmatch(plain) or DATE.fullmatch(plain)
    return int(match[1]) if match else None


def _dated_name(header: str) -> tuple[int, str] | None:
    """A header such as 'pop_2030' or '2030 Population', as its year and the rest."""
    found = re.fullmatch(r"([12]\d{3})[ _.]+(\D+)|(\D+?)[ _.]*([12]\d{3})", header)
    name = (found[2] or found[3]) if found else ""
    is_name = name and says(name).names and not says(header).price_year
    return (int(found[1] or found[4]), name) if found and is_name else None


def column_key(header: str) -> str:
    """SDMX may head a column 'CODE: Name'."""
    return words(header.split(":")[0]) if re.match(r"[A-Za-z_]+: ", header) else words(header)


def has_years(row: list[str]) -> bool:
    return any(column_key(x) in YEAR_COLUMNS or year_in(x) or _dated_name(x) for x in row if x)


def _column_of_countries(rows: Top) -> int | None:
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
            if is_plain and _column_of_countries(below) is not None:
                return at
    return None


def _places(grid: Grid, keys: list[str]) -> list[int]:
    head = [[text(x) for x in grid.row(k)] for k in range(min(len(grid.cells), 49))]
    code = next(
        (keys.index(x) for x in CODE_COLUMNS if x in keys and not _is_numbers(head, keys.index(x))),
        None,
    )
    # Beside a code, a region says where the country lies.
    names = [x for x in NAME_COLUMNS if x in keys and (code is None or x not in ("region", "area"))]
    found = [x for x in (code, keys.index(names[0]) if names else None) if x is not None]
    if not found or (code is None and names[0] in ("region", "area", "name")):
        by_content = _column_of_countries([row for row in head if any(map(is_number, row[1:]))])
        if by_content is not None and not any(country_code(x[k]) for x in head for k in found):
            return [by_content]
    return found


def _is_numbers(rows: Top, column: int) -> bool:
    cells = [row[column] for row in rows if not is_missing(row[column])]
    return bool(cells) and 2 * sum(map(is_number, cells)) > len(cells)


def _measures(plan: Plan, keys: list[str]) -> dict[int, Measure]:
    header = plan.grid.header
    wide = {k: Measure(None, year) for k, name in enumerate(header) if (year := year_in(name))}
    long = {}
    for k, name in enumerate(header):
        label = plan.label(Role.NAME, name, "the header")
        if k in plan.places or k in wide:
            continue
        if value := VALUE.match(keys[k]):
            is_bare = value.end() == len(keys[k])
            long[k] = Measure(None if is_bare else replace(label, role=Role.UNIT))
        elif label.says.names:
            long[k] = Measure(label)
    if plan.year is not None and (long or not wide):
        return long
    plan.year = None
    dated = {k: found for k, name in enumerate(header) if (found := _dated_name(name))}
    return wide or {
        k: Measure(Label(Role.NAME, name, "the header"), year) for k, (year, name) in dated.items()
    }


def _role(plan: Plan, column: int, key: str) -> Role | None:
    known = next((role for role, names in HEADERS.items() if re.fullmatch(names, key)), None)
    if known is not None:
        return known
    sample = plan.grid.cells[column].iloc[:: max(1, len(plan.grid.cells) // 50)].tolist()
    if _is_numbers([[str(x).strip()] for x in sample], 0):
        return None
    texts = plan.grid.distinct(column, MAX_LABELS + 1)[1]
    if len(texts) > MAX_LABELS:
        return None
    named = any(plan.label(Role.NAME, x, "").says.names for x in texts if len(x) < 100)
    return Role.NAME if named and not re.search("title|dataset|flow|structure", key) else Role.ASIDE


def _take_notes(plan: Plan) -> None:
    """Rows of words before the first country or after the last are units and notes."""
    grid, count = plan.grid, len(plan.grid.cells)
    keep = np.ones(count, bool)
    for rows in (range(min(count, 5)), range(count - 1, max(count - EDGE_ROWS, 0) - 1, -1)):
        for at in rows:
            row = [text(cell) for cell in grid.row(at)]
            if not keep[at] or not any(row):
                continue
            is_note = NOTE.match(row[0]) and not any(english_code(row[k]) for k in plan.places)
            has_data = any(is_number(row[k]) for k in plan.measures)
            if not is_note and (has_data or any(country_code(row[k]) for k in plan.places)):
                break
            keep[at] = False
            units = {k: row[k] for k in plan.measures if not is_missing(row[k])}
            if rows.step == 1 and units and not is_note:
                for k, unit in units.items():
                    above = plan.measures[k].label or Label(Role.UNIT, "", "the header")
                    plan.measures[k].label = replace(above, text=f"{above.text} {unit}".strip())
            else:
                role = Role.TITLE if rows.step == 1 else Role.NOTE
                plan.context.append(plan.label(role, line(row), f"row {grid.cells.index[at]}"))
    plan.grid = grid.only(keep) if keep.any() else grid


def _context(plan: Plan) -> list[Label]:
    grid, labels = plan.grid, []
    for row in filter(any, grid.titles):
        cells = list(filter(None, row))
        pair = cells if len(cells) == 2 else line(row).split(":", 1)
        key = words(re.sub(r"\[.*\]", "", pair[0]))
        role = next((x for x in (Role.UNIT, Role.PART) if re.fullmatch(HEADERS[x], key)), None)
        if role and len(pair) == 2 and key not in ("frequency", "scale"):
            labels.append(plan.label(role, pair[1].strip(), f"'{pair[0]}' above the table", key))
        else:
            labels.append(plan.label(Role.TITLE, line(row), "the title"))
    if grid.sheet and grid.source.endswith(f"(sheet '{grid.sheet}')"):
        labels.append(plan.label(Role.TITLE, grid.sheet, "the sheet's name"))
    labels += [plan.label(Role.NOTE, note, "a note") for note in grid.notes]
    for name, tops in list(plan.book.others.items())[:20]:
        if re.search(r"note|read ?me|about|info|meta|descr|source|cover|unit", words(name)):
            cells = [x for row in tops[0] for x in row if len(x) < 200 and not is_number(x)]
            is_about = len(cells) < 60  # more is a glossary, or a list of countries
            labels += [Label(Role.ELSEWHERE, x, f"sheet '{name}'") for x in cells if is_about]
    return labels


def draft(grid: Grid, book: Book, glosses: list[Gloss]) -> Plan:
    keys = [column_key(name) for name in grid.header]
    places = _places(grid, keys)
    year = next((keys.index(key) for key in YEAR_COLUMNS if key in keys), None)
    plan = Plan(grid, book, places, None if year in places else year, {}, {}, [], glosses=glosses)
    plan.measures = _measures(plan, keys)
    plan.context = _context(plan)
    if places and plan.year is None and keys[places[0]] not in CODE_COLUMNS + NAME_COLUMNS:
        plan.context.append(plan.label(Role.TITLE, grid.header[places[0]], "the header"))
    if plan.measures:
        _take_notes(plan)
    plan.place_type = plan.column(*TYPE_COLUMNS)
    for column, key in enumerate(keys):
        is_place = key in CODE_COLUMNS + NAME_COLUMNS and key not in ("area", "name", "code")
        if column not in (*places, plan.year, *plan.measures) and not is_place:
            if len(plan.roles) > MAX_LABEL_COLUMNS:
                break
            role = _role(plan, column, key)
            plan.roles |= {} if role is None else {column: role}
    return plan
