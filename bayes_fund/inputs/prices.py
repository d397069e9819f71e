"""Dollars of one year in those of another."""

from bayes_fund.bundled import table
from bayes_fund.errors import InputError


def price_level(year: int) -> float:
    """Dollars of `year` per 1995 dollar, by the US GDP deflator."""
    levels = table("deflator").set_index("year").dollars_per_1995_dollar
    if year not in levels.index:
        raise InputError(
            f"The price year {year} is outside the deflator table, {levels.index.min()} to "
            f"{levels.index.max()}."
        )
    return float(levels[year])
