"""The sheets of a workbook, with their error cells, and without laying out an empty expanse."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from html import unescape
from typing import Any

from bayes_fund.errors import InputError
from bayes_fund.readers.opening.grids import Row, Sheet
from bayes_fund.readers.opening.numbers import Shown

# The library lays out every cell between a sheet's corners, filled or not.
MAX_SHEET_SPAN = 20_000_000
MAX_BOOK_SPAN = 40_000_000
MAX_SHEETS = 1000
SMALLEST_TABLE = 4  # cells

CELL = rb"<(?:\w+:)?c(?=[\s>])"
PLACE = rb"""[^<>]*?\sr=["']([A-Za-z]{1,3})(\d{1,9})["']"""
FILLED = re.compile(CELL + PLACE + rb"[^<>]*(?<!/)>")
UNPLACED = re.compile(CELL + rb"(?![^<>]*?\sr=)")
FORMULA = rb"<(?:\w+:)?f\b[^<>]*?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
ERROR = re.compile(
    CELL
    + rb"""(?=[^<>]*\st=["']e["'])"""
    + PLACE
    + rb"[^<>]*>\s*(?:%b)?<(?:\w+:)?v>([^<]+)" % FORMULA
)
UNCALCULATED = re.compile(
    CELL
    + rb"""(?![^<>]*\st=["']str["'])"""
    + PLACE
    + rb"[^<>]*>\s*%b(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></|</)" % FORMULA
)


@dataclass(frozen=True)
class Survey:
    """What a sheet's XML tells that the library does not."""

    span: int = 0
    filled: int = 0
    errors: dict[int, dict[int, str]] = field(default_factory=dict)  # by row from 1, column from 0
    formats: dict[int, dict[int, str]] = field(default_factory=dict)  # those that `_shown` heeds

    @property
    def is_mostly_empty(self) -> bool:
        return self.span > max(2_000_000, 100 * self.filled)


def _column(letters: bytes) -> int:
    """A is 1, Z is 26, AA is 27."""
    return sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters.upper())))


def _shown(cell: Any, style: str) -> Any:
    """A number as its format shows it: 0.31 as 31%, 5e6 as 5 million under '0,,', or 210 as £210."""
    style = re.sub(r"[_*].|\[(?!\$)[^]]*]", "", style).split(";")[0]
    signs = re.findall(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*]|([$£¥€])', style)
    unit = " ".join("".join("".join(x) for x in signs).strip("+-() ").split())
    code = re.sub(r'"[^"]*"|\\.|\[[^]]*]', "", style)
    commas = re.search(r"[0#](,+)(?![#0,])", code)
    if type(cell) not in (int, float) or not (unit or commas or "%" in code):
        return cell
    thousands = min(len(commas[1]), 3) if commas else 0
    shown = Shown(f"{cell * (100 if '%' in code else 1) / 1000**thousands:.15g}")
    shown.unit = "%" if "%" in code else unit or ("", "thousand", "million", "billion")[thousands]
    shown.stored = cell
    return shown


def _styles(xml: bytes) -> dict[bytes, str]:
    """The formats that change what a number says, by the index that cells know them by."""
    codes = {"9": "0%", "10": "0.00%"}
    codes |= {x.get("numFmtId", ""): x.get("formatCode", "") for x in _tags(xml, "numFmt")}
    styles = _tags(xml.partition(b"cellXfs")[2].replace(b"xf/>", b"xf />"), "xf")
    formats = [codes.get(x.get("numFmtId", ""), "") for x in styles]
    return {b"%d" % k: x for k, x in enumerate(formats) if isinstance(_shown(1, x), Shown)}


def _survey(xml: bytes, styles: dict[bytes, str] | None = None) -> Survey:
    rows = columns = filled = start = 0
    while start < len(xml):
        end = xml.find(b"<", start + 2**22) % (len(xml) + 1)
        if found := FILLED.findall(xml, start, end):
            filled += len(found)
            letters, numbers = map(set, zip(*found, strict=True))
            rows, columns = max(rows, *map(int, numbers)), max(columns, *map(_column, letters))
        start = end
    if UNPLACED.search(xml):  # such a cell follows the one before it
        lines = xml.split(b"row>")
        numbered = re.findall(rb"""row\s[^<>]*?\br=["'](\d{1,9})""", xml)
        rows = max(rows, len(lines) // 2, *map(int, numbered))
        counts = [len(UNPLACED.findall(line)) for line in lines]
        columns, filled = columns + max(counts), filled + sum(counts)
    marked = ERROR.findall(xml) if b'"e"' in xml or b"'e'" in xml else []
    if re.search(rb"f>|<f ", xml):
        marked += [(*at, b"a formula with no saved result") for at in UNCALCULATED.findall(xml)]
    errors: dict[int, dict[int, str]] = {}
    for column, row, error in marked:
        errors.setdefault(int(row), {})[_column(column) - 1] = error.decode(errors="replace")
    formats: dict[int, dict[int, str]] = {}
    if styles:
        styled = CELL + rb"""(?=[^<>]*\ss=["'](%b)["'])""" % b"|".join(styles) + PLACE
        for style, column, row in re.findall(styled, xml):
            formats.setdefault(int(row), {})[_column(column) - 1] = styles[style]
    return Survey(rows * columns, filled, errors, formats)


def _tags(xml: bytes, tag: str) -> list[dict[str, str]]:
    """The attributes of each such element."""
    pair = r"""([\w:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')"""
    found = re.findall(rf"<(?:\w+:)?{tag}\s([^<]{{1,2000}})", xml.decode(errors="replace"))
    return [
        {key.split(":")[-1]: unescape(a or b) for key, a, b in re.findall(pair, attributes)}
        for attributes in found
    ]


def _surveys(archive: zipfile.ZipFile, source: str) -> dict[str, Survey]:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "content.xml" in parts:
        return _open_document(archive.read(parts["content.xml"]), source)
    if "xl/workbook.bin" in parts:
        spans = [_binary_span(archive, x) for key, x in parts.items() if key.endswith(".bin")]
        if max(spans) > MAX_SHEET_SPAN or sum(spans) > MAX_BOOK_SPAN:
            raise InputError(_too_wide(source))
        return {}
    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(parts):
        raise InputError(f"{source} is an archive with no table in it. Export the table as CSV.")
    links = _tags(archive.read(parts["xl/_rels/workbook.xml.rels"]), "Relationship")
    targets = {x.get("Id"): x.get("Target", "").lower().lstrip("/") for x in links}
    sheets = _tags(archive.read(parts["xl/workbook.xml"]), "sheet")
    if len(sheets) > MAX_SHEETS:
        raise InputError(f"{source} has more than the limit of {MAX_SHEETS:,} sheets.")
    surveys = {}
    styles = _styles(archive.read(parts["xl/styles.xml"])) if "xl/styles.xml" in parts else {}
    for sheet in sheets:
        part = parts.get("xl/" + targets.get(sheet.get("id"), "").removeprefix("xl/"))
        surveys[sheet.get("name", "")] = _survey(archive.read(part), styles) if part else Survey()
    return surveys


def _binary_span(archive: zipfile.ZipFile, part: str) -> int:
    """From the record in which an .xlsb sheet states its last row and column."""
    with archive.open(part) as file:
        found = re.search(rb"\x94\x01\x10.{4}(.{4}).{4}(.{4})", file.read(200), re.DOTALL)
    last = [int.from_bytes(x, "little") + 1 for x in found.groups()] if found else [0, 0]
    return last[0] * last[1]


def _open_document(xml: bytes, source: str) -> dict[str, Survey]:
    """An .ods file counts repeats, and the library lays out all of its sheets at once."""
    surveys = {}
    for sheet in re.split(rb"(?=<table:table\s)", xml)[1:]:
        row = column = rows = columns = 0
        errors: dict[int, dict[int, str]] = {}
        formats: dict[int, dict[int, str]] = {}
        tags = rb"<table:(?:covered-)?table-(row|cell)\b([^<>]*)>(?:\s*<text:p>([^<]*))?"
        for tag in re.finditer(tags, sheet):
            count = re.search(rb'-repeated="(\d{1,9})"', tag[2])
            repeats = int(count[1]) if count else 1
            row, column = (row + repeats, 0) if tag[1] == b"row" else (row, column + repeats)
            if b"value-type" in tag[2]:
                rows, columns = row, max(columns, column)
            if b'value-type="error"' in tag[2]:
                errors.setdefault(row, {})[column - 1] = (tag[3] or b"#ERROR").decode()
            if shown := re.search(rb'value-type="percentage"|:currency="(\w+)"', tag[2]):
                style = f'0"{shown[1].decode()}"' if shown[1] else "0%"
                formats.setdefault(row, {}).update(
                    dict.fromkeys(range(column - min(repeats, 2000), column), style)
                )
        surveys[_tags(sheet[:2000], "table")[0].get("name", "")] = Survey(
            rows * columns, rows * columns, errors, formats
        )
    if sum(survey.span for survey in surveys.values()) > MAX_SHEET_SPAN:
        raise InputError(_too_wide(source))
    return surveys


def _too_wide(what: str) -> str:
    return (
        f"{what} spans more than the limit of {MAX_SHEET_SPAN:,} cells a sheet or "
        f"{MAX_BOOK_SPAN:,} a workbook. Delete stray cells far from the table."
    )


def _rows(sheet: Any, survey: Survey) -> Iterator[Row]:
    if sheet.start is None:
        return
    left = [""] * sheet.start[1]  # the library starts at the first row, but not the first column
    for number, cells in enumerate(sheet.iter_rows(), 1):
        row = left + cells
        if formats := survey.formats.get(number):
            row = [_shown(x, formats[k]) if k in formats else x for k, x in enumerate(row)]
        if errors := survey.errors.get(number):
            row += [""] * (max(errors) + 1 - len(row))
            row = [errors.get(k, cell) for k, cell in enumerate(row)]
        if row.count("") < len(row):
            yield number, row


def zipped_sheets(data: bytes, archive: zipfile.ZipFile, source: str) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    surveys, spent = _surveys(archive, source), 0
    wide = {name: x for name, x in surveys.items() if x.is_mostly_empty or x.span > MAX_SHEET_SPAN}

    @lru_cache(maxsize=1)
    def load(name: str) -> Any:
        load.cache_clear()  # before the next is laid out
        try:
            return book.get_sheet_by_name(name)
        except CalamineError as error:
            raise InputError(f"Cannot read the workbook {source}: {error}.") from None

    def rows(name: str) -> Iterator[Row]:
        return _rows(load(name), surveys.get(name, Survey()))

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError as error:
        raise InputError(f"Cannot read the workbook {source}: {error}.") from None
    for name in sorted(book.sheet_names, key=lambda name: name in wide):
        survey, where = surveys.get(name, Survey()), f"{source} (sheet '{name}')"
        is_read = survey.span <= MAX_SHEET_SPAN and spent + survey.span <= MAX_BOOK_SPAN
        is_read &= name not in wide or survey.filled >= SMALLEST_TABLE
        if is_read:
            spent += survey.span
        dialects = {"": partial(rows, name)} if is_read else {}
        yield Sheet(where, name, dialects, is_spare=name in wide or not is_read)


def _old_rows(sheet: Any, date_mode: int, styles: dict[int, str]) -> Iterator[Row]:
    import xlrd

    for at in range(sheet.nrows):
        row = sheet.row_values(at)
        for k, kind in enumerate(sheet.row_types(at)):
            if kind == xlrd.XL_CELL_ERROR:
                row[k] = xlrd.error_text_from_code.get(row[k], "#ERROR")
            elif kind == xlrd.XL_CELL_BOOLEAN:
                row[k] = str(bool(row[k]))
            elif kind == xlrd.XL_CELL_DATE and 0 <= row[k] < 1e6:
                row[k] = str(xlrd.xldate_as_datetime(row[k], date_mode).date())
            elif styles and sheet.cell_xf_index(at, k) in styles:
                row[k] = _shown(row[k], styles[sheet.cell_xf_index(at, k)])
        if row:
            yield at + 1, row


def old_sheets(data: bytes, source: str) -> Iterator[Sheet]:
    """Excel 97-2003, by a library that keeps its error cells and leaves its rows ragged."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            on_demand=True,
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
        )
        codes = {key: x.format_str or "" for key, x in book.format_map.items()}
        formats = [codes.get(x.format_key, "") for x in book.xf_list]
        styles = {k: x for k, x in enumerate(formats) if isinstance(_shown(1, x), Shown)}
        for name in book.sheet_names():
            rows = partial(_old_rows, book.sheet_by_name(name), book.datemode, styles)
            yield Sheet(f"{source} (sheet '{name}')", name, {"": rows})
            book.unload_sheet(name)
    except Exception as error:  # a damaged file raises whatever its parser trips over
        raise InputError(
            f"Cannot read the workbook {source}, which is damaged or locked: {error}."
        ) from None
