"""The general reader: tell a table's countries, years, values and labels apart."""

import re
from collections.abc import Callable
from dataclasses import replace

from bayes_fund.readers.labels import headers, titles_and_notes
from bayes_fund.readers.labels.headers import CODE_COLUMNS, HEADERS, NAME_COLUMNS, YEAR_COLUMNS
from bayes_fund.readers.labels.plan import Gloss, Label, Measure, Role, TablePlan
from bayes_fund.readers.locating.names import country_code
from bayes_fund.readers.opening.grids import Book, Grid, Top
from bayes_fund.readers.opening.numbers import clean, is_missing, is_number, text
from bayes_fund.readers.words import words

MAX_LABEL_COLUMNS = 40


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
        by_content = headers.column_of_countries(
            [row for row in head if any(map(is_number, row[1:]))]
        )
        if by_content is not None and not any(country_code(x[k]) for x in head for k in found):
            return [by_content]
    return found


def _is_numbers(rows: Top, column: int) -> bool:
    cells = [row[column] for row in rows if not is_missing(row[column])]
    return bool(cells) and 2 * sum(map(is_number, cells)) > len(cells)


def _measures(
    plan: TablePlan, keys: list[str], is_value: Callable[[str], bool]
) -> dict[int, Measure]:
    header = plan.grid.header
    wide = {
        k: Measure(None, year) for k, name in enumerate(header) if (year := headers.year_in(name))
    }
    long = {}
    for k, name in enumerate(header):
        label = plan.label(Role.NAME, name, "the header")
        if k in plan.places or k in wide:
            continue
        if value := headers.VALUE.match(keys[k]):
            is_bare = value.end() == len(keys[k])
            long[k] = Measure(None if is_bare else replace(label, role=Role.UNIT))
        elif is_value(label.gloss or name):
            long[k] = Measure(label)
    if plan.year is not None and (long or not wide):
        return long
    plan.year = None
    dated = {}
    for k, name in enumerate(header):
        if found := headers.dated_name(name, is_value):
            dated[k] = Measure(Label(Role.NAME, found[1], "the header"), found[0])
    return wide or dated


def _role(plan: TablePlan, column: int, key: str) -> Role | None:
    known = next((role for role, names in HEADERS.items() if re.fullmatch(names, key)), None)
    sample = plan.grid.cells[column].iloc[:: max(1, len(plan.grid.cells) // 50)].tolist()
    rows = [[text(clean(x))] for x in sample]
    if _is_numbers(rows, 0):  # a code or an age, if we know the header; else another measure
        return None if known == Role.PART and any("." in x for (x,) in rows) else known
    if known is not None or key.startswith("capital"):  # that of the Maldives is Male
        return known
    texts = plan.grid.distinct(column, headers.MAX_LABELS + 1)[1]
    if len(texts) > headers.MAX_LABELS:
        return None
    named = any(plan.label(Role.NAME, x, "").says.names for x in texts if len(x) < 100)
    is_needed = not any(x.label and x.label.says.names for x in plan.measures.values())
    is_needed &= not any(re.fullmatch(HEADERS[Role.NAME], x) for x in plan.grid.keys)
    is_needed &= not re.search("title|dataset|flow|structure", key)
    return Role.NAME if named and is_needed else Role.ASIDE


def _frequency(key: str, label: str) -> str | None:
    """Only a frequency above one a year makes a value a part of the year's."""
    is_yearly = re.fullmatch(headers.FREQUENCY, key) and not re.match(
        r"(?i)[qm]\b|quarter|month", label
    )
    return "annual" if is_yearly else None


def _type_column(plan: TablePlan) -> int | None:
    """By its header, or else because it calls some row a region."""
    asides = [k for k, role in plan.roles.items() if role == Role.ASIDE]
    calling = [
        k for k in asides if headers.REGION_TYPES & set(map(words, plan.grid.distinct(k, 50)[1]))
    ]
    return calling[0] if calling else plan.column(*headers.TYPE_COLUMNS)


def draft(
    grid: Grid,
    book: Book,
    glosses: list[Gloss],
    is_value: Callable[[str], bool] = headers.names_series,
) -> TablePlan:
    """Its places, years and values. `is_value` knows the header of a column of values."""
    keys = [headers.column_key(name) for name in grid.header]
    places = _places(grid, keys)
    year = next((keys.index(key) for key in YEAR_COLUMNS if key in keys), None)
    plan = TablePlan(grid, book, places, None if year in places else year, [*glosses, _frequency])
    plan.measures = _measures(plan, keys, is_value)
    plan.context = titles_and_notes.context(plan)
    return plan


def find_labels(plan: TablePlan) -> None:
    """Of a table of population or GDP."""
    grid, places = plan.grid, plan.places
    keys = [headers.column_key(name) for name in grid.header]
    if places and plan.year is None and keys[places[0]] not in CODE_COLUMNS + NAME_COLUMNS:
        plan.context.append(plan.label(Role.TITLE, grid.header[places[0]], "the header"))
    if plan.measures:
        titles_and_notes.take_notes(plan)
    for column, key in enumerate(keys):
        is_place = key in CODE_COLUMNS + NAME_COLUMNS and key not in ("area", "name", "code")
        if column not in (*places, plan.year, *plan.measures) and not is_place:
            if len(plan.roles) > MAX_LABEL_COLUMNS:
                break
            if (role := _role(plan, column, key)) is not None:
                plan.roles[column] = role
    plan.place_type = _type_column(plan)
