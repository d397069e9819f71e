"""A user's small table, row by row: from CSV in any dialect, a workbook, a zip or a DataFrame."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.choosing.selection import SHEET, Selection
from bayes_fund.readers.opening import numbers
from bayes_fund.readers.opening.grids import Budget, Top, read_book
from bayes_fund.readers.opening.numbers import Cell, clean, text
from bayes_fund.readers.opening.sheets import Source, name_of, open_sheets
from bayes_fund.readers.words import listed, words

MAX_ROWS, MAX_CELLS = 200_000, 2_000_000

type IsHeader = Callable[[list[str]], bool]


@dataclass(frozen=True)
class Table:
    source: str
    header: list[str]
    rows: dict[int, list[Cell]]  # by the row number that the user sees
    european: bool

    @cached_property
    def keys(self) -> list[str]:
        """The header as plain lower-case words."""
        return [words(name) for name in self.header]

    def find(self, *keys: str) -> int | None:
        """The column with the first of `keys` that the table has."""
        for key in keys:
            if self.keys.count(key) > 1:
                raise InputError(f"{self.source} has two columns named '{key}'. Keep one.")
            if key in self.keys:
                return self.keys.index(key)
        return None

    def text(self, row: int, column: int | None) -> str:
        return "" if column is None else text(self.rows[row][column])

    def where(self, cell: tuple[int, int]) -> str:
        return f"{self.source}, row {cell[0]}, column '{self.header[cell[1]]}'"

    def numbers(
        self, rows: Iterable[int], columns: Iterable[int], percent: int | None = None
    ) -> dict[tuple[int, int], float]:
        """By (row, column), without the missing. Cells of the column `percent` may end in %."""
        columns = list(columns)
        cells = {(row, column): self.rows[row][column] for row in rows for column in columns}
        for key, cell in cells.items():
            if key[1] == percent and isinstance(cell, str):
                cells[key] = cell.removesuffix("%").strip()
        return numbers.parse(cells, self.where, self.european)


def _first_bare_row(top: Top, width: int) -> int | None:
    """Where nothing but `width` columns of numbers begins, under titles of one cell at most."""
    filled = {at: [x.removesuffix("%") for x in row if x] for at, row in enumerate(top) if any(row)}
    bare = [
        at
        for at, row in filled.items()
        if len(row) == width == sum(map(bool, top[at][:width])) and all(map(numbers.is_number, row))
    ]
    is_bare = len(bare) > 1 and all(len(row) == 1 for at, row in filled.items() if at < bare[0])
    return bare[0] if is_bare else None


def read_table(
    source: Source,
    is_header: IsHeader,
    expected: str,
    select: Sequence[str] = (),
    bare: Sequence[str] = (),
) -> Table:
    """The table under the first row that `is_header` accepts. `expected` describes that row.

    Each text COLUMN=VALUE of `select` keeps the rows, or the sheet, with that value. `bare` names
    the columns of a table that has only numbers, and no header.
    """

    def find_header(top: Top) -> int | None:
        return next((k for k, row in enumerate(top) if is_header(list(map(words, row)))), None)

    selection, name = Selection.parse(select, ["data"]), name_of(source)
    grids = read_book(open_sheets(source), find_header, Budget(MAX_ROWS, MAX_CELLS)).grids
    if bare and not grids:
        budget = Budget(MAX_ROWS, MAX_CELLS)
        grids = read_book(
            open_sheets(source), lambda top: _first_bare_row(top, len(bare)), budget, list(bare)
        ).grids
        if grids:
            warn(f"{name} has no header. Its columns were read as {' and '.join(bare)}.")
    if not grids:
        raise InputError(f"{name} has no header row that can be used. It needs {expected}.")
    if not any(len(grid.cells) for grid in grids):
        raise InputError(f"{grids[0].source} has a header but no rows.")
    grids = selection.apply("data", [grid for grid in grids if len(grid.cells)])
    selection.check_used()
    if len(grids) > 1:
        raise InputError(
            f"{name} has such a table on several sheets: {listed(x.sheet for x in grids)}. Keep "
            f"one, or choose with {selection.option('data', SHEET, grids[0].sheet)}."
        )
    grid = grids[0]
    cleaned = ([clean(cell) for cell in row] for row in grid.cells.to_numpy(object).tolist())
    rows = dict(zip(grid.cells.index.tolist(), cleaned, strict=True))
    rows = {number: row for number, row in rows.items() if row.count("") < len(row)}
    return Table(grid.source, grid.header, rows, grid.european)
