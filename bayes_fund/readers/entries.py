"""A table of prices, emissions or estimates as entries: each cell of values, with all its labels."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError, warn
from bayes_fund.readers import layouts
from bayes_fund.readers.choosing import alternatives
from bayes_fund.readers.choosing.selection import COLUMN, SHEET, Selection
from bayes_fund.readers.labels import headers
from bayes_fund.readers.labels.plan import TablePlan
from bayes_fund.readers.labels.roles import Label, Role
from bayes_fund.readers.labels.subjects import Subject
from bayes_fund.readers.labels.units import StatedUnit
from bayes_fund.readers.opening import numbers
from bayes_fund.readers.opening.grids import Book, Budget, FindHeader, read_book
from bayes_fund.readers.opening.sheets import Source, name_of, open_sheets
from bayes_fund.readers.words import listed, words

MAX_ROWS, MAX_CELLS = 200_000, 2_000_000


@dataclass(frozen=True)
class Reading:
    """What a number's labels make of it."""

    factor: float = 1.0  # to our own unit
    key: str = ""  # the gas that it is an amount of, or the year of its dollars
    valued_as: str = ""  # another gas
    fault: str = ""  # why it cannot be used
    doubt: str = ""  # for a warning


@dataclass(frozen=True)
class Entries:
    plan: TablePlan
    selection: Selection
    kind: str  # the table's name in --select

    @property
    def source(self) -> str:
        return self.plan.grid.source

    @cached_property
    def cells(self) -> pd.DataFrame:
        """By row and then column. `shown` is any unit that stands in the cell or its format."""
        grid, measures = self.plan.grid, self.plan.measures
        # A column that --select has emptied is no part of the table.
        columns = [k for k, x in measures.items() if x.year or (grid.cells[k] != "").any()]
        columns = columns or list(measures)
        raw = grid.cells[columns].to_numpy(object).ravel()
        split = [numbers.with_unit(x, self.plan.number) for x in raw]
        cells = pd.DataFrame(split, columns=["cell", "shown"], dtype=object)
        position, at = np.divmod(np.arange(len(raw)), len(columns))
        cells = cells.assign(plan=0, position=position, column=np.array(columns)[at])
        return cells.assign(
            row=grid.cells.index[position], empty=cells.cell.map(numbers.is_missing)
        )

    @cached_property
    def labels(self) -> pd.DataFrame:
        """For each cell, what the user could select it by."""
        return alternatives.labels_of(self.cells, [replace(self.plan, places=[])])

    def named(self, *roles: Role) -> list[str]:
        header = self.plan.grid.header
        return [
            header[k] for k, x in self.plan.roles.items() if x in roles and header[k] in self.labels
        ]

    @property
    def places(self) -> list[str]:
        return [self.plan.grid.header[k] for k in self.plan.places]

    def where(self, cell: int) -> str:
        return self.plan.grid.where(self.cells.row[cell], self.cells.column[cell])

    def option(self, name: str, value: str) -> str:
        return self.selection.option(self.kind, name, value)

    def values(self, cells: pd.DataFrame) -> pd.Series:
        return pd.Series(numbers.parse(cells.cell.to_dict(), self.where, self.plan.grid.european))

    def readings(self, read: Callable[[StatedUnit], Reading | None]) -> pd.Series:
        """Of each cell, worked out once for each set of labels. None is for another quantity."""
        plan, roles = self.plan, dict[str, Role]()
        for role in (Role.NAME, Role.UNIT, Role.PART, Role.ASIDE, Role.NOTE):
            roles |= {x: role for x in self.named(role) if x not in self.places}
        series = self.labels[list(roles)].set_axis(range(len(roles)), axis=1)
        above = {k: x.label.text if x.label else "" for k, x in plan.measures.items()}
        series = series.assign(above=self.cells.column.map(above), shown=self.cells.shown)
        group, found = series.groupby(list(series), sort=False).ngroup(), []
        for cell, *texts, _, shown in series.drop_duplicates().itertuples():
            labels = [
                plan.measures[self.cells.column[cell]].label,
                Label(Role.UNIT, shown, "the cell"),
            ]
            for (name, role), text in zip(roles.items(), texts, strict=True):
                labels.append(plan.label(role, text, f"column '{name}'", headers.column_key(name)))
            found.append(read(StatedUnit(x for x in labels + plan.context if x and x.text)))
        return pd.Series(np.array(found, object)[group])

    def dated(self) -> pd.DataFrame:
        """The cells with their years, and without a row that adds up the years."""
        plan, cells = self.plan, self.cells
        if plan.year is None:
            return cells.assign(
                year=cells.column.map({k: x.year for k, x in plan.measures.items()})
            )
        codes, texts = plan.grid.distinct(plan.year)
        years = np.array([headers.year_in(x) or 0 for x in texts])[codes]
        for at in np.flatnonzero(years == 0):
            if not any(headers.TOTAL.search(words(str(x))) for x in plan.grid.row(at)):
                where = plan.grid.where(plan.grid.cells.index[at], plan.year)
                raise InputError(f"{where}: '{texts[codes[at]]}' is not a year.")
        cells = cells.assign(year=years[cells.position])
        self.warn_of(cells[cells.year == 0], "rows of totals were left out")
        return cells[cells.year > 0]

    def warn_of(self, cells: pd.DataFrame, what: str) -> None:
        if len(cells):
            warn(f"{self.source}: {what}: {listed('row ' + cells.row.astype(str), 20)}.")

    def titles(self, cells: pd.DataFrame) -> str:
        """What the `cells` are called, for a message."""
        names = self.labels.loc[cells.index, [*self.named(Role.NAME), COLUMN]].drop_duplicates()
        return listed((", ".join(filter(None, x)) for x in names.to_numpy()), quote="'")

    def usable(self, cells: pd.DataFrame, alike: Sequence[pd.Series]) -> pd.DataFrame:
        """The cells with a `value` in our own unit, given their `reading`.

        One in a unit that we cannot use is left out only if another is `alike` and can be used.
        """
        is_faulty = cells.reading.map(lambda x: bool(x.fault)).astype(bool)
        has_stand_in = (~is_faulty & ~cells["empty"]).groupby(list(alike)).transform("any")
        lost = cells[is_faulty & ~cells["empty"] & ~has_stand_in]
        if len(lost):
            raise InputError(f"{self.source}, row {lost.row.iloc[0]}: {lost.reading.iloc[0].fault}")
        if len(faulty := cells[is_faulty & ~cells["empty"]]):
            self.warn_of(
                faulty, f"{faulty.reading.iloc[0].fault} Other values were read in place of"
            )
        cells = cells[~is_faulty]
        self.warn_of(cells[cells["empty"]], "these rows have an empty value, which was left out")
        cells = cells[~cells["empty"]]
        if not len(cells):
            raise InputError(f"{self.source} has no values: its cells are empty.")
        for doubt in dict.fromkeys(x.doubt for x in cells.reading if x.doubt):
            warn(f"{self.source}: {doubt}")
        if unread := self.plan.unread:
            warn(f"{self.source}: these columns were not read: {listed(unread, quote="'")}.")
        return cells.assign(value=self.values(cells) * cells.reading.map(lambda x: x.factor))

    def way_on(self, cells: pd.DataFrame, keys: list[str], names: Sequence[str] = ()) -> str:
        """How to choose among `cells` with the same `keys`, by the labels `names` or by any."""
        return alternatives.way_on(
            cells, keys, self.labels[list(names or self.labels)], self.option
        )


def _book(source: Source, finders: Sequence[FindHeader], bare: Sequence[str]) -> Book:
    for find_header in finders:
        book = read_book(open_sheets(source), find_header, Budget(MAX_ROWS, MAX_CELLS))
        if book.grids:
            return book
    if bare:
        budget = Budget(MAX_ROWS, MAX_CELLS)
        book = read_book(open_sheets(source), headers.first_bare_row, budget, list(bare))
        if book.grids:
            warn(f"{name_of(source)} has no header. Its columns were read as {' and '.join(bare)}.")
    return book


def read_entries(source: Source, subject: Subject, selection: Selection, kind: str) -> Entries:
    """The one table of `subject` in `source`, with the rows and columns that the user chose."""
    finders = [subject.find_header] if subject.bare else [subject.find_header, headers.find_years]
    name, book = name_of(source), _book(source, finders, subject.bare)
    if not book.grids:
        raise InputError(f"{name} {headers.why_no_header(book, subject.expected)}")
    plans = selection.apply(kind, layouts.plans_of(book, subject))
    selection.check_used(kind)
    if len(plans) > 1:
        sheets = [x.grid.sheet for x in plans]
        raise InputError(
            f"{name} has such a table on several sheets: {listed(sheets)}. Keep one, or choose "
            f"with {selection.option(kind, SHEET, sheets[0])}"
        )
    plan, header = plans[0], plans[0].grid.header
    if not plan.measures:
        raise InputError(f"{name} needs {subject.expected}. Its columns are: {listed(header, 40)}.")
    used = [header[k] for k in (*plan.measures, *plan.roles) if plan.roles.get(k) != Role.NOTE]
    if twice := [x for x in used if re.search(r"\w", x) and header.count(x) > 1]:
        raise InputError(f"{plan.grid.source} has two columns named '{twice[0]}'. Keep one.")
    return Entries(plan, selection, kind)
