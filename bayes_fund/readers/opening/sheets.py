"""A user's source as sheets of raw rows: text in any dialect, a workbook, an archive or a DataFrame."""

import csv
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path, PurePosixPath

import pandas as pd

from bayes_fund.errors import InputError
from bayes_fund.readers.opening import workbooks
from bayes_fund.readers.opening.files import (
    MAX_TABLE_BYTES,
    decode,
    read_bytes,
    refuse_other_formats,
)
from bayes_fund.readers.opening.grids import MAX_CELLS, Row, Sheet
from bayes_fund.readers.opening.numbers import clean

type Source = Path | str | pd.DataFrame

FRAME = "The DataFrame"
DELIMITERS = ",;\t|"
MAX_LINE = 2**20  # characters
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_MEMBERS = 100
TABLE_ENDINGS = ((".csv", ".tsv"), (".xls", ".xlsx"), (".txt",))  # the first that a zip has


def name_of(source: Source) -> str:
    return FRAME if isinstance(source, pd.DataFrame) else str(source)


def _lines(content: bytes, source: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="")
    for line in iter(partial(stream.readline, MAX_LINE), ""):
        if len(line) == MAX_LINE:
            raise InputError(f"{source} has a line over the limit of {MAX_LINE:,} characters.")
        yield line


def _text_rows(content: bytes, delimiter: str, source: str) -> Iterator[Row]:
    reader = csv.reader(_lines(content, source), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"{source}, row {reader.line_num}: {error}.") from None


def _frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    """Rows go by their position. An index that is more than a count is a column."""
    if frame.size > MAX_CELLS:
        raise InputError(f"{FRAME} has more than the limit of {MAX_CELLS:,} cells.")
    has_header = list(frame.columns) != list(range(frame.shape[1]))
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        names = [name or "" for name in frame.index.names]
        keep = [k for k, name in enumerate(names) if name not in list(frame.columns)]
        index = frame.index.to_frame(index=False).iloc[:, keep]
        header = [*(names[k] for k in keep), *frame.columns]
        frame = pd.concat([index, frame.reset_index(drop=True).T.reset_index(drop=True).T], axis=1)
    else:
        header = list(frame.columns)
    if has_header:
        yield -1, [" ".join(map(str, x)) if isinstance(x, tuple) else clean(x) for x in header]
    for start in range(0, len(frame), 10_000):
        part = frame.iloc[start : start + 10_000]
        cells = part.to_numpy(object, copy=True)
        cells[part.isna().to_numpy(bool)] = ""
        for number, row in enumerate(cells.tolist(), start):
            yield number, [x if type(x) in (str, float) else clean(x) for x in row]


def _from_archive(data: bytes, source: str, nested: bool) -> Iterator[Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source} unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB."
            )
        files = [x for x in archive.infolist() if "__MACOSX" not in x.filename]
        kinds = ([x for x in files if x.filename.lower().endswith(ends)] for ends in TABLE_ENDINGS)
        members = next(filter(None, kinds), list[zipfile.ZipInfo]())
        if nested or not members or "[Content_Types].xml" in archive.namelist():
            yield from workbooks.zipped_sheets(data, archive, source)
            return
        if sum(x.file_size for x in members) > MAX_TABLE_BYTES or len(members) > MAX_MEMBERS:
            raise InputError(
                f"{source} holds tables over the limit of {MAX_TABLE_BYTES >> 20} MB or "
                f"{MAX_MEMBERS} files. Unpack it, and give the one that you need."
            )
        books = [x for x in members if x.filename.lower().endswith((".xls", ".xlsx"))]
        if len(books) > 1:
            raise InputError(f"{source} holds several workbooks. Unpack it, and give one.")
        for member in members:
            name = PurePosixPath(member.filename).name
            yield from _from_bytes(archive.read(member), f"{source} ('{name}')", name)


def _from_bytes(data: bytes, source: str, member: str = "") -> Iterator[Sheet]:
    if data.startswith(b"\x1f\x8b"):
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_TABLE_BYTES + 1)
        if len(data) > MAX_TABLE_BYTES:
            raise InputError(
                f"{source} unpacks to more than the limit of {MAX_TABLE_BYTES >> 20} MB."
            )
    if data.startswith(b"PK\x03\x04"):
        yield from _from_archive(data, source, nested=bool(member))
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        yield from workbooks.old_sheets(data, source)
    else:
        refuse_other_formats(data, source)
        content = decode(data, source).encode()
        dialects = {mark: partial(_text_rows, content, mark, source) for mark in DELIMITERS}
        yield Sheet(source, member, dialects)


def open_sheets(source: Source) -> Iterator[Sheet]:
    """One at a time, since a workbook's sheets together may not fit in memory."""
    if isinstance(source, pd.DataFrame):
        yield Sheet(FRAME, "", {"": partial(_frame_rows, source)})
        return
    data = read_bytes(Path(source))
    if not data.strip():
        raise InputError(f"{source} is empty.")
    try:
        yield from _from_bytes(data, str(source))
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError(f"{source} is a damaged or locked workbook or archive: {error}.") from None
