"""The columns of a table of prices, emissions or estimates, whose labels may have any name."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from bayes_fund.readers.labels import columns, headers, titles_and_notes
from bayes_fund.readers.labels.plan import Gloss, Measure, TablePlan
from bayes_fund.readers.labels.roles import Role
from bayes_fund.readers.labels.units import GASES, is_unit, kinds_in
from bayes_fund.readers.opening.grids import Book, Grid, Top
from bayes_fund.readers.opening.numbers import is_missing, is_number, with_unit

SAMPLE = 200  # distinct texts of a column, by which it is judged


def _held(plan: TablePlan, column: int) -> list[str]:
    return [x for x in plan.grid.distinct(column, SAMPLE)[1] if not is_missing(x)]


def _has_numbers(plan: TablePlan, column: int) -> bool:
    held = _held(plan, column)
    return 2 * sum(
        (is_number(with_unit(x, None)[0]) and not is_unit(x)) or is_number(x) for x in held
    ) > len(held)


def _by_header(key: str) -> Role | None:
    known = {**headers.ENTRY_HEADERS, Role.NOTE: headers.HEADERS[Role.NOTE]}
    return next((role for role, names in known.items() if re.fullmatch(names, key)), None)


def _role(plan: TablePlan, column: int) -> Role | None:
    role, held = _by_header(headers.column_key(plan.grid.header[column])), _held(plan, column)
    if column in plan.places:
        return Role.PART
    if role in (Role.NAME, Role.UNIT, Role.SCENARIO) or not held:
        return role
    if _has_numbers(
        plan, column
    ):  # it tells series apart if it repeats; else it is another measure
        return role or (
            Role.ASIDE if 2 * len(held) <= len(plan.grid.cells) and plan.year is not None else None
        )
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
    """A row just above the header that begins after the first column belongs to the headers."""
    above, header = grid.titles[-1] if grid.titles else [], list(grid.header)
    first = next(k for k, name in enumerate(header) if name)
    if (
        any(above[: first + 1])
        or any(map(headers.year_in, header))
        or max(map(len, above), default=99) > 40
    ):
        return grid
    group = ""
    for k, name in enumerate(header):
        group = (above[k] if k < len(above) else "") or group  # a merged cell fills only its first
        key = headers.column_key(name)
        if (
            name
            and _by_header(key) is None
            and key not in headers.YEAR_COLUMNS + headers.NAME_COLUMNS
        ):
            header[k] = f"{group}, {name}".removeprefix(", ")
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

    def draft(self, grid: Grid, book: Book, glosses: list[Gloss]) -> TablePlan:
        def is_value(header: str) -> bool:
            is_label = _by_header(headers.column_key(header)) in (Role.UNIT, Role.NAME)
            return self.is_value(header) and not is_label

        plan = columns.draft(_with_upper_header(grid), book, glosses, is_value)
        header = plan.grid.header
        if self.bare:
            plan.year, plan.places, plan.measures = None, [], {}
        plan.places = (
            plan.places
            or [
                k
                for k, x in enumerate(plan.grid.keys)
                if x in ("place", "group") and x in self.keys
            ][:1]
        )
        free = [k for k, x in enumerate(header) if x and k not in (plan.year, *plan.places)]
        numeric = [k for k in free if _has_numbers(plan, k)]
        if plan.year is not None:  # a column of words, such as 'Emission source', holds no values
            plan.measures = {
                k: x for k, x in plan.measures.items() if k in numeric or not _held(plan, k)
            } or plan.measures
        if not plan.measures and (self.bare or plan.year is not None):
            named = [k for k in free if is_value(header[k])]
            for k in named or [k for k in numeric if _role(plan, k) in (None, Role.ASIDE)]:
                plan.measures[k] = Measure(plan.label(Role.NAME, header[k], "the header"))
        if plan.measures:
            titles_and_notes.take_notes(plan, lambda row: _is_entry(plan, row))
        for k in [k for k in range(len(header)) if k not in (plan.year, *plan.measures)]:
            if (role := _role(plan, k)) is not None:
                plan.roles[k] = role
            if header[k] and role in (None, Role.ASIDE) and _has_numbers(plan, k) and not self.bare:
                plan.unread.append(header[k])
        header = [x or (f"column {k + 1}" if k in plan.roles else "") for k, x in enumerate(header)]
        plan.grid = replace(plan.grid, header=header)
        return plan
