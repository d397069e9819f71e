"""Text reduced to what matters when names are compared."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

LONGEST = 1000  # characters; the rest of a longer text is not read


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=2**16)
def words(name: str) -> str:
    """Lower-case words, without accents or punctuation."""
    plain = unaccented(name[:LONGEST]).casefold().replace("&", " and ")
    return " ".join(re.findall(r"[^\W_]+", plain))


def listed(items: Iterable[str], most: int = 8, quote: str = "") -> str:
    """The first of the distinct `items`, for a message."""
    distinct = list(dict.fromkeys(items))
    shown = ", ".join(f"{quote}{shortened(item)}{quote}" for item in distinct[:most])
    return shown + (f" and {len(distinct) - most:,} more" if len(distinct) > most else "")


def shortened(text: str, most: int = 160) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
