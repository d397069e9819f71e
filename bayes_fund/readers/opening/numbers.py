"""Numbers as people write them. One table has one decimal mark, which its own cells must settle."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from numbers import Real

from bayes_fund.errors import InputError

type Cell = str | float

MISSING = frozenset(
    [
        "",
        "..",
        "...",
        "…",
        ".",
        "-",
        "–",
        "—",
        ":",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "nan",
        "null",
        "none",
        "<na>",
        "--",
        "---",
        "no data",
        "#n/a n/a",
        "#nv",
        "#n/d",
    ]
)
MINUS = str.maketrans("\u2212\u2013\u2012\u2011\u2010", "-----")
FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # as East Asian keyboards type


def _pattern(decimal: str, separators: str) -> re.Pattern[str]:
    # The second kind of grouping is India's: 1,37,46,59,000.
    grouped = rf"[1-9]\d{{0,2}}(?:[{separators}]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    mark = re.escape(decimal)
    return re.compile(
        rf"([+-]?)({grouped}|\d+|(?={mark}\d))(?:{mark}(\d*))?([eE][+-]?\d+)?", re.ASCII
    )


PATTERNS = {".": _pattern(".", ", '’"), ",": _pattern(",", ". '’")}
PLAIN = re.compile(r"-?\d+(\.\d+)?", re.ASCII)


WITH_UNIT = re.compile(
    r"([-+−(]?) ?([A-Z]{0,3}[$£¥€]|[A-Z]{3} |)([-+−]?[\d.,' ]*\d)(?![eE][-+]?\d)(.*?)(\)?)"
)


class Shown(float):
    """A workbook's number as its format shows it, with any sign or word that the format adds."""

    unit = ""
    stored = 0.0  # in the cell


def clean(cell: object) -> Cell:
    """A number as a float, and anything else as text with single spaces."""
    if not isinstance(cell, str | bool) and isinstance(cell, Real | Decimal):
        return math.inf if isinstance(cell, int) and cell.bit_length() > 1000 else float(cell)
    return " ".join(str(cell).replace("\u200b", "").replace("\ufeff", "").split())


def text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(readings(cell))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def with_unit(raw: object, undo: Callable[[str], Cell] | None = None) -> tuple[Cell, str]:
    """A cell such as '$50' or '−3.1%', as its number and its unit. `undo` drops a publisher's flags."""
    cell = clean(raw)
    if undo and isinstance(cell, str):
        cell = undo(cell)
    if is_number(cell) or not (found := WITH_UNIT.fullmatch(str(cell))):
        return cell, raw.unit if isinstance(raw, Shown) else ""
    sign, before, number, after, bracket = found.groups()
    if re.match(r"\W*\d|\W*$", before + after) and not re.search(r"[%$£¥€]", before + after):
        return cell, ""  # a range, or a mark: no number
    return sign + number + (bracket if sign == "(" else ""), f"{before} {after}".strip()


def readings(text: str) -> dict[str, float]:
    """What `text` means under each decimal mark that it allows."""
    if (plain := PLAIN.fullmatch(text)) and len(plain[1] or "") != 4:  # 1.234 has two readings
        return dict.fromkeys("." if plain[1] else ".,", float(text))
    if len(text) > 400:
        return {}
    text = " ".join(text.translate(MINUS | FULL_WIDTH).split()).removeprefix("'")
    text = re.sub(r"^\((.+)\)$|^([\d., ]+)-$", lambda match: "-" + (match[1] or match[2]), text)
    found = {}
    for mark, pattern in PATTERNS.items():
        if match := pattern.fullmatch(text):
            sign, whole, fraction, exponent = match.groups("")
            found[mark] = float(f"{sign}{re.sub(r'[^0-9]', '', whole) or 0}.{fraction}{exponent}")
    return found


def parse[Key](
    cells: dict[Key, Cell], where: Callable[[Key], str], european: bool
) -> dict[Key, float]:
    """The numbers among `cells`; missing ones are left out.

    `european` says that the file's layout hints at decimal commas, so 1.234 is not plainly 1.234.
    """
    options: dict[Key, dict[str, float]] = {}
    witness: dict[str, Key] = {}
    for key, cell in cells.items():
        if is_missing(cell):
            continue
        found = readings(cell) if isinstance(cell, str) else dict.fromkeys(PATTERNS, cell)
        if not found or not all(map(math.isfinite, found.values())):
            raise InputError(
                f"{where(key)}: '{str(cell)[:80]}' is not a number. Leave a missing value empty."
            )
        if len(found) == 1:
            witness.setdefault(next(iter(found)), key)
        options[key] = found
    if len(witness) == 2:
        point, comma = witness["."], witness[","]
        raise InputError(
            f"{where(comma)}: '{cells[comma]}' needs a decimal comma, but '{cells[point]}' needs a "
            "decimal point. Use one kind throughout."
        )
    if not witness:
        for key, found in options.items():
            if found["."] != found[","] and (european or "," in str(cells[key])):
                raise InputError(
                    f"{where(key)}: '{cells[key]}' could be {found['.']:g} or {found[',']:g}, and "
                    "no other cell settles it. Remove thousands separators, or add a decimal place."
                )
    mark = next(iter(witness), ".")
    return {key: found[mark] for key, found in options.items()}
