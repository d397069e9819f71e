"""Open a user's file safely: a size limit, and text in whatever encoding it was saved."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from bayes_fund.errors import InputError, warn

MAX_TABLE_BYTES = 100 * 2**20
MAX_TOML_BYTES = 2 * 2**20
MAX_TOML_DEPTH = 32
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Formats that people take for tables, by how their files begin.
OTHER_FORMATS = {
    "a Stata file": rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01(?:\x00(?:[^\0]\0|\0[^\0])|[^\0])",
    "an SPSS file": rb"\$FL[23]",
    "a SAS file": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
    "an R file": rb"RD[XAB][23]\n|X\n\0\0\0",
    "a Parquet file": rb"PAR1",
    "a Feather file": rb"ARROW1|FEA1",
    "a netCDF or HDF5 file": rb"\x89HDF|CDF[\x01\x02\x05]",
    "a MATLAB file": rb"MATLAB \d",
    "an SQLite database": rb"SQLite format",
    "a PDF": rb"%PDF-",
    "a Python pickle": rb"\x80[\x02-\x05]",
    "an archive other than zip or gzip": rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY",
    "a web page or XML": rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table|head|meta)\b",
    "JSON": rb'\s*(?:\[\s*)?\{\s*"',
}
TOML_TEXT = re.compile(
    r'"{3}(?:\\.|[^\\])*?(?:"{3,5}|\Z)|\'{3}.*?(?:\'{3,5}|\Z)|"(?:\\.|[^"\\\n])*+"?|\'[^\'\n]*\'?|#[^\n]*',
    re.DOTALL,
)


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            size = path.stat().st_size  # 0 for a pipe
            data = b"" if size > limit else file.read(size or limit + 1)
            too_large = max(len(data), size) > limit
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if too_large:
        raise InputError(f"{path} is larger than the limit of {limit // 2**20} MB.")
    return data


def refuse_other_formats(data: bytes, path: Path | str) -> None:
    for name, start in OTHER_FORMATS.items():
        if re.match(start, data[:1000]):
            raise InputError(f"{path} is {name}, which is not read. Export its table as CSV.")


def _not_unicode(data: bytes, path: Path | str) -> str:
    """No file marks its code page, so show what Windows-1252 makes of the first doubtful word."""
    at = len(data) - len(data.lstrip(bytes(range(128))))
    where = f"{path}, line {1 + max(data.count(end, 0, at) for end in (b'\n', b'\r'))}"
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(
            f"{where}: the text is not UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."
        ) from None
    before, after = text[max(at - 40, 0) : at], text[at : at + 40]
    word = re.split(r"[\s,;]", before)[-1] + re.split(r"[\t\r\n ,;]", after)[0]
    warn(
        f"{where}: read '{word[:40]}' as Windows-1252. If that is garbled, save the file as UTF-8."
    )
    return text


def decode(data: bytes, path: Path | str) -> str:
    marked = [encoding for mark, encoding in MARKS.items() if data.startswith(mark)]
    if not marked and b"\0" in data[:200]:  # UTF-16 without its mark
        marked = ["utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"]
    try:
        text = data.decode(marked[0] if marked else "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise InputError(f"{path} is damaged, or is not text. Save it as UTF-8.") from None
        text = _not_unicode(data, path)
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def _check_values(value: object, path: Path, depth: int = 0) -> None:
    if depth > MAX_TOML_DEPTH:
        raise InputError(f"{path} nests its keys or lists more than {MAX_TOML_DEPTH} deep.")
    if isinstance(value, int) and value.bit_length() > 1000:
        raise InputError(f"{path} has an integer too long to be a number.")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_values(item, path, depth + 1)


def read_toml(path: Path) -> dict[str, Any]:
    text = "\n".join(decode(read_bytes(path, MAX_TOML_BYTES), path).splitlines())
    # The parser's time and memory grow with the square of a key's parts.
    if re.search(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MAX_TOML_DEPTH}}}", TOML_TEXT.sub("x", text)):
        raise InputError(f"{path} has a key of more than {MAX_TOML_DEPTH} dotted parts.")
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    except ValueError:
        raise InputError(f"{path} has an integer too long to be a number.") from None
    _check_values(content, path)
    return content
