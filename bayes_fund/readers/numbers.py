"""Numbers as people write them. One table has one decimal mark, which its own cells must settle."""

import math
import re
from collections.abc import Callable

from bayes_fund.errors import InputError

type Cell = str | float

MISSING = {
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
}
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


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in MISSING


def readings(text: str) -> dict[str, float]:
    """What `text` means under each decimal mark that it allows."""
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
                f"{where(key)}: '{cell}' is not a number. Leave a missing value empty."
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
