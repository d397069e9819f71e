"""A table of prices, emissions or estimates as entries: each cell of values, with all its labels."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError, warn
from bayes_fund.readers import layouts
from bayes_fund.readers.choosing import alternatives
from bayes_fund.readers.choosing.selection import COLUMN, SHEET, Selection
from bayes_fund.readers.labels import headers
from bayes_fund.readers.labels.plan import Label, Role, TablePlan
from bayes_fund.readers.labels.subjects import Subject
from bayes_fund.readers.labels.units import StatedUnit
from bayes_fund.readers.opening import numbers
from bayes_fund.readers.opening.grids import Book, Budget, FindHeader, read_book
from bayes_fund.readers.opening.sheets import Source, name_of, open_sheets
from bayes_fund.readers.words import listed, words

MAX_ROWS, MAX_CELLS = 200_000, 2_000_000


class Reading(NamedTuple):
    """What a number's labels make of it."""

    factor: float = 1.0  # to our own unit
    key: str = ""  # what it is a number of, such as a gas
    is_equivalent: bool = False  # it is in CO2-equivalents


class Entries:
    """`cells` goes by row and then by column, and `labels` has what each could be selected by."""

    def __init__(self, plan: TablePlan, selection: Selection, kind: str) -> None:
        self.plan, self.selection, self.kind = plan, selection, kind
        grid, self.source = plan.grid, plan.grid.source
        # A column that --select has emptied is no part of the table.
        columns = [k for k, x in plan.measures.items() if x.year or (grid.cells[k] != "").any()]
        if not columns or not selection.choices:
            columns = list(plan.measures)
        raw = grid.cells[columns].to_numpy(object).ravel()
        split = [numbers.with_unit(cell, plan.number) for cell in raw]
        position, at = np.divmod(np.arange(len(raw)), len(columns))
        cells = pd.DataFrame(split, columns=["cell", "shown"], dtype=object)
        cells = cells.assign(plan=0, position=position, column=np.array(columns)[at])
        cells["is_empty"] = cells.cell.map(numbers.is_missing)
        self.cells = cells.assign(row=grid.cells.index[position])
        self.labels = alternatives.labels_of(cells, [replace(plan, places=[])])
        self.places = [grid.header[k] for k in plan.places]

    def named(self, *roles: Role) -> list[str]:
        """The headers of the columns of labels that have these roles."""
        names = [self.plan.grid.header[k] for k, role in self.plan.roles.items() if role in roles]
        return [name for name in names if name in self.labels]

    def where(self, cell: int) -> str:
        return self.plan.grid.where(self.cells.row[cell], self.cells.column[cell])

    def titles(self, cells: pd.DataFrame) -> str:
        """What the `cells` are called, for a message."""
        names = self.labels.loc[cells.index, [*self.named(Role.NAME), COLUMN]].drop_duplicates()
        return listed((", ".join(filter(None, row)) for row in names.to_numpy()), quote="'")

    def warn_of(self, cells: pd.DataFrame, what: str) -> None:
        if len(cells):
            warn(f"{self.source}: {what}: {listed('row ' + cells.row.astype(str), 12)}.")

    def option(self, name: str, value: str) -> str:
        return self.selection.option(self.kind, name, value)

    def way_on(self, cells: pd.DataFrame, keys: list[str], names: Sequence[str] = ()) -> str:
        """How to choose among `cells` with the same `keys`, by the labels `names` or by any."""
        labels = self.labels[list(names)] if names else self.labels
        return alternatives.way_on(cells, keys, labels, self.option)

    def check_one_scenario(self, cells: pd.DataFrame, key: str, names: list[str]) -> None:
        if alternatives.are_rivals(self.source, cells, [key], self.labels[names]):
            way = self.way_on(cells, [key], names)
            raise InputError(f"{self.source} has more than one scenario. {way}")

    def read(self, read: Callable[[StatedUnit], Reading | None]) -> pd.DataFrame:
        """The cells with their readings, one for each set of labels. None is for another quantity."""
        plan = self.plan
        roles = {plan.grid.header[k]: role for k, role in plan.roles.items()}
        names = [x for x in self.labels if x in roles and x not in self.places]
        names = [x for x in names if roles[x] != Role.SCENARIO]
        above = self.cells.column.map(
            {k: x.label and x.label.text for k, x in plan.measures.items()}
        )
        series = pd.concat(
            [above.fillna(""), self.cells.shown, self.labels[names]], axis=1, ignore_index=True
        )
        found = []
        for cell, _, shown, *texts in series.drop_duplicates().itertuples():
            labels = [
                plan.measures[self.cells.column[cell]].label,
                Label(Role.UNIT, shown, "the cell"),
            ]
            for name, text in zip(names, texts, strict=True):
                labels.append(
                    plan.label(roles[name], text, f"column '{name}'", headers.column_key(name))
                )
            unit = StatedUnit(x for x in labels + plan.context if x and x.text)
            reading = read(unit)
            found.append((*(reading or Reading()), reading is None, unit.fault, unit.doubt))
        readings = pd.DataFrame(found, columns=[*Reading._fields, "is_other", "fault", "doubt"])
        group = series.groupby(list(series), sort=False).ngroup()
        return self.cells.join(readings.iloc[group].reset_index(drop=True))

    def dated(self, cells: pd.DataFrame) -> pd.DataFrame:
        """With their years, and without a row that adds up the years."""
        grid, column = self.plan.grid, self.plan.year
        if column is None:
            return cells.assign(year=[self.plan.measures[k].year for k in cells.column])
        codes, texts = grid.distinct(column)
        years = np.array([headers.year_in(text) or 0 for text in texts])[codes]
        for at in np.flatnonzero(years == 0).tolist():
            if not any(headers.TOTAL.search(words(str(x))) for x in grid.row(at)):
                where = grid.where(grid.cells.index[at], column)
                raise InputError(f"{where}: '{texts[codes[at]]}' is not a year.")
        cells = cells.assign(year=years[cells.position])
        self.warn_of(cells[cells.year == 0], "rows of totals were left out")
        return cells[cells.year > 0]

    def valued(
        self, cells: pd.DataFrame, alike: list[str | pd.Series], advice: str
    ) -> pd.DataFrame:
        """The cells that have a number, with its `value` in our own unit.

        One in a unit that cannot be used is left out only if another that is `alike` can be used.
        """
        cells = cells.assign(is_good=(cells.fault == "") & ~cells.is_empty)
        has_stand_in = cells.groupby(alike).is_good.transform("any")
        is_unclear = cells.fault.str.contains("is not understood")  # it could be an amount to add
        has_stand_in &= ~is_unclear | cells.groupby("row").is_good.transform("any")
        faulty = cells[(cells.fault != "") & ~cells.is_empty]
        lost = faulty[~has_stand_in[faulty.index]]
        if len(lost):
            raise InputError(
                f"{self.source}, row {lost.row.iloc[0]}: {lost.fault.iloc[0]} {advice}"
            )
        if len(faulty):
            self.warn_of(faulty, f"{faulty.fault.iloc[0]} Other values were read instead")
        self.warn_of(cells[cells.is_empty & (cells.fault == "")], "empty values were left out")
        cells = cells[cells.is_good]
        if not len(cells):
            raise InputError(f"{self.source} has no values: its cells are empty.")
        for doubt in cells.doubt[cells.doubt != ""].unique():
            warn(f"{self.source}: {doubt}")
        has_percent = (cells.shown == "%").groupby(cells.column).transform("any")
        self.warn_of(cells[has_percent & (cells.shown == "")], "numbers without % were read as %")
        if self.plan.unread:
            warn(f"{self.source}: these columns were not read: {listed(self.plan.unread)}.")
        values = numbers.parse(cells.cell.to_dict(), self.where, self.plan.grid.european)
        return cells.assign(value=pd.Series(values) * cells.factor)


def read_entries(source: Source, subject: Subject, selection: Selection, kind: str) -> Entries:
    """The one table of `subject` in `source`, with the rows and columns that the user chose."""

    def opened(find_header: FindHeader, header: list[str] | None = None) -> Book:
        return read_book(open_sheets(source), find_header, Budget(MAX_ROWS, MAX_CELLS), header)

    name, book = name_of(source), opened(subject.find_header)
    if not book.grids and not subject.bare:
        book = opened(headers.find_years)
    elif not book.grids:
        book = opened(headers.first_bare_row, list(subject.bare))
        if book.grids:
            warn(f"{name} has no header. Its columns were read as {' and '.join(subject.bare)}.")
    if not book.grids:
        raise InputError(f"{name} {headers.why_no_header(book, subject.expected)}")
    plan, *others = selection.apply(kind, layouts.plans_of(book, subject))
    selection.check_used(kind)
    if others:
        sheets, way = (
            listed(x.grid.sheet for x in (plan, *others)),
            selection.option(kind, SHEET, plan.grid.sheet),
        )
        raise InputError(f"{name} has such a table on several sheets: {sheets}. Choose with {way}")
    header = plan.grid.header
    if not plan.measures:
        raise InputError(f"{name} needs {subject.expected}. Its columns are: {listed(header, 40)}.")
    used = [header[k] for k in (*plan.measures, *plan.roles) if plan.roles.get(k) != Role.NOTE]
    if twice := [x for x in used if header.count(x) > 1]:
        raise InputError(f"{plan.grid.source} has two columns named '{twice[0]}'. Keep one.")
    return Entries(plan, selection, kind)
