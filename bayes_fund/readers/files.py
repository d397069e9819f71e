"""Open a user's file safely: a size limit, and text in whatever encoding it was saved."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from bayes_fund.errors import InputError, warn

MAX_TABLE_BYTES = 100 * 2**20
MAX_TOML_BYTES = 2 * 2**20
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > limit else file.read(limit + 1)
            too_large = len(data) > limit or path.stat().st_size > limit
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if too_large:
        raise InputError(f"{path} is larger than the limit of {limit // 2**20} MB.")
    return data


def _not_unicode(data: bytes, path: Path) -> str:
    """No file marks its code page, so show what Windows-1252 makes of the first doubtful word."""
    at = len(data) - len(data.lstrip(bytes(range(128))))
    where = f"{path}, line {len(data[: at + 1].splitlines())}"
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(
            f"{where}: the text is not UTF-8, UTF-16 or Windows-1252. Save it as UTF-8."
        ) from None
    word = re.split(r"[\s,;]", text[:at])[-1] + re.split(r"[\t\r\n ,;]", text[at:], maxsplit=1)[0]
    warn(
        f"{where}: read '{word[:40]}' as Windows-1252. If that is garbled, save the file as UTF-8."
    )
    return text


def decode(data: bytes, path: Path) -> str:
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


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, MAX_TOML_BYTES), path)
    try:
        return tomllib.loads("\n".join(text.splitlines()))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
