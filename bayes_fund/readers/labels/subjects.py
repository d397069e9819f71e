"""The columns of a table of prices, emissions or estimates, whose labels may have any name."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import zip_longest

from bayes_fund.readers.labels import columns, headers, titles_and_notes
from bayes_fund.readers.labels.plan import Gloss, Measure, Role, TablePlan
from bayes_fund.readers.labels.units import GASES, is_unit, kinds_in
from bayes_fund.readers.opening.grids import Book, Grid, Top
from bayes_fund.readers.opening.numbers import is_missing, is_number, with_unit
from bayes_fund.readers.words import words

LONGEST_HEADER = 40  # characters. A longer text above the header is a title
SAMPLE = 200  # distinct texts of a column, by which it is judged


def _held(plan: TablePlan, column: int) -> list[str]:
    return [x for x in plan.grid.distinct(column, SAMPLE)[1] if not is_missing(x)]


def _has_numbers(plan: TablePlan, column: int) -> bool:
    """Mostly, with or without units such as '$' in the cells."""
    held = _held(plan, column)
    numbers = [x for x in held if is_number(x) or (is_number(with_unit(x)[0]) and not is_unit(x))]
    return 2 * len(numbers) > len(held)


def _by_header(key: str) -> Role | None:
    known = {**headers.ENTRY_HEADERS, Role.NOTE: headers.HEADERS[Role.NOTE]}
    return next((role for role, names in known.items() if re.fullmatch(names, key)), None)


def _role(plan: TablePlan, column: int) -> Role | None:
    role, held = _by_header(headers.column_key(plan.grid.header[column])), _held(plan, column)
    if column in plan.places:
        return Role.PART
    if role in (Role.NAME, Role.UNIT, Role.SCENARIO) or not held:
        return role
    # Numbers that repeat tell series apart; others measure something.
    if _has_numbers(plan, column):
        repeats = plan.year is not None and 2 * len(held) <= len(plan.grid.cells)
        return Role.ASIDE if repeats and role is None else role
    if 2 * sum(is_unit(x) for x in held) >= len(held) and plan.grid.keys[column] != "state":
        return Role.UNIT
    if all(kinds_in(x) <= {*GASES, "other gas", "equivalent", "basket"} for x in held):
        return Role.NAME
    return role or Role.ASIDE


def _is_entry(plan: TablePlan, row: list[str]) -> bool:
    """Whether a row without a plain number is one of the table's, and no unit or note."""
    if plan.year is not None:
        return bool(headers.year_in(row[plan.year]))
    name = next((x for k, x in enumerate(row) if x and k not in plan.measures), "")
    if not name or _by_header(headers.column_key(name)) == Role.UNIT or is_unit(name):
        return False
    return len(name.split()) <= 3 or any(re.search(r"\d", row[k]) for k in plan.measures)


def _with_upper_header(grid: Grid) -> Grid:
    """A row of units or of groups of columns, just above the header, belongs to the headers."""
    above, header = grid.titles[-1] if grid.titles else [], list(grid.header)
    first = next(k for k, name in enumerate(header) if name)
    if sum(map(bool, above)) > 2 and _by_header(words(above[0])) == Role.UNIT:
        above = ["", *above[1:]]
    is_title = not any(above) or any(above[: first + 1]) or max(map(len, above)) > LONGEST_HEADER
    if is_title or any(map(headers.year_in, header)):
        return grid
    group, fixed = "", headers.YEAR_COLUMNS + headers.NAME_COLUMNS
    for k, (upper, name) in enumerate(zip_longest(above[: len(header)], header, fillvalue="")):
        group = upper or group  # a merged cell fills only its first column
        if group and name and words(name) not in fixed and _by_header(words(name)) is None:
            header[k] = f"{group}, {name}"
    return replace(grid, header=header, titles=grid.titles[:-1])


@dataclass(frozen=True)
class Subject:
    """What a table is about."""

    expected: str  # its columns, for a message
    is_value: Callable[[str], bool]  # whether a header is one over its numbers
    keys: tuple[str, ...] = ()  # the headers of a column that names the rows of a wide table
    bare: tuple[str, ...] = ()  # of a table without years: its columns, if it has no header

    def find_header(self, top: Top) -> int | None:
        for at, row in enumerate(top):
            keys = [headers.column_key(x) for x in row]
            named = sum(self.is_value(x) for x in row if 0 < len(x) < 150)
            if self.bare:
                is_header = named > 1 or (len(row) > 1 and not set(row).isdisjoint(self.bare))
            else:
                is_long = named > 0 and not set(keys).isdisjoint(headers.YEAR_COLUMNS)
                is_header = is_long or (
                    headers.is_wide(row) and not set(keys).isdisjoint(self.keys)
                )
            if is_header:
                return at
        return None

    def _heads_values(self, header: str) -> bool:
        """'Price year' and 'Emissions unit' head labels."""
        return self.is_value(header) and _by_header(words(header)) not in (Role.UNIT, Role.NAME)

    def _long_measures(self, plan: TablePlan) -> dict[int, Measure]:
        """The columns of numbers that are named as ours, or for want of them, any."""
        header = plan.grid.header
        free = [k for k, name in enumerate(header) if name and k not in (plan.year, *plan.places)]
        named = plan.measures or {
            k: Measure(plan.label(Role.NAME, header[k], "the header"))
            for k in free
            if self._heads_values(header[k])
        }
        # A column of words, such as 'Emission source', holds no values.
        if numeric := {
            k: x for k, x in named.items() if _has_numbers(plan, k) or not _held(plan, k)
        }:
            return named if self.bare else numeric
        others = [k for k in free if _has_numbers(plan, k) and _role(plan, k) in (None, Role.ASIDE)]
        return named or {k: Measure(plan.label(Role.NAME, header[k], "the header")) for k in others}

    def draft(self, grid: Grid, book: Book, glosses: list[Gloss]) -> TablePlan:
        plan = columns.draft(_with_upper_header(grid), book, glosses, self._heads_values)
        header = list(plan.grid.header)
        # ZAR is the rand, and was Zaire.
        plan.places = [k for k in plan.places if set(_held(plan, k)) != {"ZAR"}]
        if self.bare:
            plan.year, plan.places, plan.measures = None, [], {}
        elif not plan.places and "place" in self.keys:
            plan.places = [k for k, key in enumerate(plan.grid.keys) if key in ("place", "group")]
        if self.bare or plan.year is not None:
            plan.measures = self._long_measures(plan)
        if plan.measures:
            titles_and_notes.take_notes(plan, lambda row: _is_entry(plan, row))
        for k in [k for k in range(len(header)) if k not in (plan.year, *plan.measures)]:
            role, is_numeric = _role(plan, k), _has_numbers(plan, k)
            if header[k] and is_numeric and role in (None, Role.ASIDE) and not self.bare:
                plan.unread.append(header[k])
            if role is not None:
                plan.roles[k] = role
                header[k] = header[k] or f"column {k + 1}"  # so that --select can name it
        plan.grid = replace(plan.grid, header=header)
        return plan
