"""The one reader of users' tables: CSV in any dialect, a workbook, or a World Bank zip."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from bayes_fund.errors import InputError
from bayes_fund.readers import numbers
from bayes_fund.readers.files import MAX_TABLE_BYTES, decode, read_bytes
from bayes_fund.readers.numbers import Cell
from bayes_fund.readers.places import words

MAX_UNPACKED_BYTES = 500 * 2**20
MAX_SHEET_CELLS = 20_000_000
HEADER_SEARCH_ROWS = 50
DELIMITERS = ",;\t|"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"

type Rows = list[tuple[int, list[Cell]]]
type IsHeader = Callable[[list[str]], bool]


def text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@dataclass(frozen=True)
class Table:
    source: str
    header: list[str]
    rows: dict[int, list[Cell]]  # by the row number that the user sees
    european: bool

    @property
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


def _clean(cell: object) -> Cell:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    return " ".join(str(cell).replace("\u200b", "").replace("\ufeff", "").split())


def _table(source: str, rows: Rows, is_header: IsHeader, european: bool = False) -> Table | None:
    for at, (_, cells) in enumerate(rows[:HEADER_SEARCH_ROWS]):
        header = [text(cell) for cell in cells]
        if not is_header([words(name) for name in header]):
            continue
        body = {}
        for number, row in rows[at + 1 :]:
            filled = [k for k, cell in enumerate(row) if cell != ""]
            if not filled or [text(cell) for cell in row] == header:
                continue
            if filled[-1] >= len(header):
                raise InputError(
                    f"{source}, row {number}: it has {filled[-1] + 1} cells, but the header has "
                    f"{len(header)}. Put quotes round a name or number that holds the separator."
                )
            body[number] = [*row, *[""] * len(header)][: len(header)]
        return Table(source, header, body, european)
    return None


def _csv_rows(content: str, delimiter: str, source: str) -> Iterator[tuple[int, list[Cell]]]:
    reader = csv.reader(
        io.StringIO(content, newline=""), delimiter=delimiter, skipinitialspace=True
    )
    try:
        for row in reader:
            yield reader.line_num, [_clean(cell) for cell in row]
    except csv.Error as error:
        raise InputError(f"{source}, row {reader.line_num}: {error}.") from None


def _from_text(content: str, source: str, is_header: IsHeader) -> Table | None:
    for delimiter in DELIMITERS:
        top = zip(range(HEADER_SEARCH_ROWS), _csv_rows(content, delimiter, source), strict=False)
        if any(is_header([words(text(cell)) for cell in row]) for _, (_, row) in top):
            rows = list(_csv_rows(content, delimiter, source))
            return _table(source, rows, is_header, european=delimiter == ";")
    return None


def _check_archive(archive: zipfile.ZipFile, path: Path) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB."
        )
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            # One stray cell far from the rest would make the reader lay out all that lies between.
            rows = columns = 0
            for match in re.finditer(
                rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})(\d+)"', archive.read(name)
            ):
                rows, columns = max(rows, int(match[2])), max(columns, int(match[1], 36) - 9)
            if rows * columns > MAX_SHEET_CELLS:
                raise InputError(
                    f"A sheet of {path} spans more than the limit of {MAX_SHEET_CELLS:,} cells. "
                    "Delete stray cells far from the table."
                )


def _from_workbook(data: bytes, path: Path, is_header: IsHeader) -> Table | None:
    from python_calamine import CalamineError, CalamineWorkbook

    tables = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in book.sheet_names:
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = [(number, [_clean(x) for x in row]) for number, row in enumerate(cells, 1)]
            if table := _table(f"{path} (sheet '{name}')", rows, is_header):
                tables[name] = table
    except CalamineError as error:
        raise InputError(f"Cannot read the workbook {path}: {error}.") from None
    if len(tables) > 1:
        raise InputError(
            f"{path} has such a table on several sheets: {', '.join(tables)}. Keep one."
        )
    return next(iter(tables.values()), None)


def _from_archive(data: bytes, path: Path, is_header: IsHeader) -> Table | None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(archive, path)
            names = [n for n in archive.namelist() if n.endswith(".csv") and "Metadata" not in n]
            if len(names) != 1:
                return _from_workbook(data, path, is_header)
            if archive.getinfo(names[0]).file_size > MAX_TABLE_BYTES:
                raise InputError(
                    f"{path} holds a table over the limit of {MAX_TABLE_BYTES >> 20} MB."
                )
            return _from_text(decode(archive.read(names[0]), path), str(path), is_header)
    except (zipfile.BadZipFile, RuntimeError, EOFError) as error:
        raise InputError(f"{path} is a damaged or locked workbook or archive: {error}.") from None


def read_table(
    source: Path | str | pd.DataFrame,
    is_header: IsHeader,
    expected: str,
    select: Sequence[str] = (),
) -> Table:
    """The table under the first row that `is_header` accepts. `expected` describes that row.

    Each text COLUMN=VALUE of `select` keeps the rows that have that value.
    """
    table = _whole_table(source, is_header, expected)
    for column, _, value in (choice.partition("=") for choice in select):
        at = table.find(words(column))
        rows = {k: x for k, x in table.rows.items() if words(table.text(k, at)) == words(value)}
        if at is None or not rows:
            raise InputError(f"{table.source} has no row with {column}={value}.")
        table = replace(table, rows=rows)
    return table


def _whole_table(source: Path | str | pd.DataFrame, is_header: IsHeader, expected: str) -> Table:
    if isinstance(source, pd.DataFrame):
        path = Path("The DataFrame")
        data = source.to_csv(index=any(source.index.names)).encode()
    else:
        path = Path(source)
        data = read_bytes(path)
    if not data.strip():
        raise InputError(f"{path} is empty.")
    if data.startswith(b"PK\x03\x04"):
        table = _from_archive(data, path, is_header)
    elif data.startswith(OLD_EXCEL):
        table = _from_workbook(data, path, is_header)
    else:
        table = _from_text(decode(data, path), str(path), is_header)
    if table is None:
        raise InputError(f"{path} has no header row that can be used. It needs {expected}.")
    if not table.rows:
        raise InputError(f"{table.source} has a header but no rows.")
    return table
