"""The cells under a header row, held by column so that a large file stays small in memory."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.opening.numbers import Cell, clean, text
from bayes_fund.readers.words import listed, shortened, words

HEADER_SEARCH_ROWS = 50
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 25_000_000
UNNAMED_COLUMNS = 20  # more of them than this are not kept
NOTE = re.compile(
    r"\s*(?:[#©*†]|\(\w\) |\d/ |"
    r"(?:data )?(?:sources?|notes?|footnotes?|n\.?b\.?|quelle|fuente|fonte|notas?)\s*:)",
    re.IGNORECASE,
)

type Row = tuple[int, list[Any]]  # the number that the user sees, and the raw cells
type Top = list[list[str]]  # a sheet's first rows
type FindHeader = Callable[[Top], int | None]


@dataclass(frozen=True)
class Sheet:
    source: str  # for messages
    name: str  # in its workbook or archive
    dialects: Mapping[str, Callable[[], Iterator[Row]]]  # its rows under each delimiter
    is_spare: bool = False  # it is costly, for a far cell: read last, and only for want of a table


@dataclass(frozen=True)
class Grid:
    source: str
    sheet: str
    header: list[str]
    cells: pd.DataFrame  # raw; columns by position, and rows by the number that the user sees
    titles: Top
    notes: list[str]
    european: bool

    @cached_property
    def keys(self) -> list[str]:
        """The header as plain lower-case words."""
        return [words(name) for name in self.header]

    def where(self, row: int, column: int) -> str:
        return f"{self.source}, row {row}, column '{shortened(self.header[column])}'"

    def distinct(self, column: int, most: int = MAX_ROWS) -> tuple[np.ndarray, list[str]]:
        """Each row's index into the column's distinct texts, and the first `most` of these."""
        codes, raw = pd.factorize(self.cells[column])
        return codes, [text(clean(cell)) for cell in raw[:most].tolist()]

    def row(self, position: int) -> list[Cell]:
        return [clean(cell) for cell in self.cells.iloc[position].tolist()]

    def only(self, keep: np.ndarray) -> "Grid":
        return self if keep.all() else replace(self, cells=self.cells[keep])


@dataclass(frozen=True)
class Book:
    """The tables of one source, and the first rows of its other sheets."""

    grids: list[Grid]
    others: dict[str, list[Top]]  # under each delimiter


class Budget:
    """The rows and cells that one source may still have."""

    def __init__(self, rows: int = MAX_ROWS, cells: int = MAX_CELLS) -> None:
        self.limits, self.rows, self.cells = (rows, cells), rows, cells

    def spend(self, rows: int, cells: int, source: str) -> None:
        self.rows, self.cells = self.rows - rows, self.cells - cells
        if min(self.rows, self.cells) < 0:
            raise InputError(
                f"{source} is over the limit of {self.limits[0]:,} rows or {self.limits[1]:,} "
                "cells. Save the part that you need as a file of its own."
            )


def _texts(row: Iterable[Any]) -> list[str]:
    return [
        cell and text(clean(cell)) if isinstance(cell, str) else text(clean(cell)) for cell in row
    ]


def line(row: Iterable[str]) -> str:
    """A row of words as it was written, before the delimiter cut it up."""
    return ", ".join(filter(None, row))


def _kept_columns(header: list[str], source: str) -> list[int]:
    named = [k for k, name in enumerate(header) if name]
    if len(named) > MAX_COLUMNS:
        raise InputError(f"{source} has more than the limit of {MAX_COLUMNS:,} columns.")
    return sorted(named + [k for k, name in enumerate(header) if not name][:UNNAMED_COLUMNS])


def _body(
    rows: Iterator[Row], header: list[str], source: str, budget: Budget, is_text: bool
) -> tuple[pd.DataFrame, list[str]]:
    keep, width = _kept_columns(header, source), len(header)
    first = next((k for k, name in enumerate(header) if name and not name[0].isdigit()), 0)
    parts, notes, size = [], [], max(200, 200_000 // len(keep))
    while chunk := list(islice(rows, size)):
        budget.spend(len(chunk), len(chunk) * len(keep), source)
        numbers, kept = [], []
        for number, row in chunk:
            count = len(row)
            if row.count("") == count:
                continue
            if count > first and row[first] == header[first] and _texts(row) == header:
                continue
            if count > width and isinstance(row[0], str) and NOTE.match(row[0]):
                notes.append(line(_texts(row[:50])))
                continue
            if count > width and any(extra := _texts(row[width:])):
                raise InputError(
                    f"{source}, row {number}: it has "
                    f"{width + max(k for k, x in enumerate(extra, 1) if x)} cells, but the header "
                    f"has {width}. Put quotes round a name or number that holds the separator."
                )
            numbers.append(number)
            fits = count == width == len(keep)
            kept.append(row if fits else [row[k] if k < count else "" for k in keep])
        if kept:
            kind = "str" if is_text else object
            columns = {k: pd.array(x, dtype=kind) for k, x in enumerate(zip(*kept, strict=True))}
            parts.append(pd.DataFrame(columns, np.array(numbers), dtype=kind))
    return pd.concat(parts) if parts else pd.DataFrame(columns=range(len(keep))), notes[:200]


def _grid(
    sheet: Sheet, find_header: FindHeader, budget: Budget, header: list[str] | None
) -> Grid | list[Top]:
    tops = []
    for delimiter, read in sheet.dialects.items():
        top = [_texts(row[:50_000]) for _, row in islice(read(), HEADER_SEARCH_ROWS)]
        tops.append(top)
        if (at := find_header(top)) is not None:
            names, rows = header or top[at], islice(read(), at if header else at + 1, None)
            cells, notes = _body(rows, names, sheet.source, budget, is_text=bool(delimiter))
            names = [names[k] for k in _kept_columns(names, sheet.source)]
            return Grid(sheet.source, sheet.name, names, cells, top[:at], notes, delimiter == ";")
    return [[row[:100] for row in top] for top in tops]


def read_book(
    sheets: Iterable[Sheet],
    find_header: FindHeader,
    budget: Budget,
    header: list[str] | None = None,
) -> Book:
    """With `header`, the table has none of its own, and `find_header` finds its first row."""
    book, skipped = Book([], {}), list[Sheet]()
    for sheet in sheets:
        if sheet.is_spare and (book.grids or not sheet.dialects):
            skipped.append(sheet)
        elif isinstance(found := _grid(sheet, find_header, budget, header), Grid):
            book.grids.append(found)
        else:
            book.others[sheet.name] = found
    if skipped:
        message = (
            f"{skipped[0].source.rpartition(' (sheet ')[0]}: a sheet that spans millions of cells "
            f"more than it fills, or too many, was skipped: {listed((x.name for x in skipped), 40, "'")}. "
            "If it holds your table, delete stray cells far from it."
        )
        if not book.grids:
            raise InputError(message)
        warn(message)
    return book
