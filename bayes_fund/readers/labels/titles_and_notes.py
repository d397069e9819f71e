"""Labels outside a table's columns: titles, rows of units, notes, and other sheets."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bayes_fund.readers.labels.headers import HEADERS, MAX_LABELS
from bayes_fund.readers.labels.plan import Label, Role, TablePlan
from bayes_fund.readers.labels.vocabulary import says
from bayes_fund.readers.locating.names import country_code, english_code
from bayes_fund.readers.opening.grids import NOTE, line
from bayes_fund.readers.opening.numbers import is_missing, is_number, text
from bayes_fund.readers.words import words

EDGE_ROWS = 100  # at the end of a table, where notes are looked for
MARKED = re.compile(r"\d[\d.,]* ?(?:[KMBT]R?|[a-rt-z]{1,4})")  # a number with a suffix or flag


def take_notes(plan: TablePlan, is_entry: Callable[[list[str]], bool] = lambda row: False) -> None:
    """Rows of words before the first country or entry, or after the last, are units and notes."""
    grid, count = plan.grid, len(plan.grid.cells)
    keep = np.ones(count, bool)
    for rows in (range(min(count, 5)), range(count - 1, max(count - EDGE_ROWS, 0) - 1, -1)):
        for at in rows:
            row = [text(cell) for cell in grid.row(at)]
            if not keep[at] or not any(row):
                continue
            is_note = NOTE.match(row[0]) and not any(english_code(row[k]) for k in plan.places)
            has_data = any(is_number(row[k]) or MARKED.fullmatch(row[k]) for k in plan.measures)
            if not is_note and (
                has_data or is_entry(row) or any(country_code(row[k]) for k in plan.places)
            ):
                break
            if has_data and is_entry(row):  # such as '#1' or '*Site A'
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
    if 0 not in plan.places:
        return
    for heading in plan.grid.distinct(0, MAX_LABELS)[1]:
        if says(heading).names or says(heading).current:  # over a further block of countries
            plan.context.append(plan.label(Role.TITLE, heading, "a heading"))


def context(plan: TablePlan) -> list[Label]:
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
        cells = [x for row in tops[0] for x in row if 0 < len(x) < 200 and not is_number(x)]
        is_notes = re.search(r"note|read ?me|about|info|meta|descr|source|cover|unit", words(name))
        if len(cells) < (60 if is_notes else 12):  # more is a glossary, or a table of other things
            labels += [Label(Role.ELSEWHERE, x, f"sheet '{name}'") for x in cells]
    return labels
