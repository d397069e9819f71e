"""Hwang and Tol's results for 2100, and what other readings of their text need."""

from pathlib import Path

import pandas as pd

from scripts.tables.countries import BASE_YEAR, Countries

STATISTICS = {"deterministic": "best_guess", "uncertainty": "mean"}


def _table_b(sources: Path) -> pd.DataFrame:
    """A row a country, in tenths of a US cent per tonne."""
    rows = pd.read_csv(sources.parent / "paper/table_b_2100.csv", index_col="iso3")
    columns = {
        f"{ours} ramsey:{rate},{aversion}": (1000 * of_rule[theirs]).round().astype(int)
        for theirs, ours in STATISTICS.items()
        for (rate, aversion), of_rule in rows.groupby(["prtp", "rra"])
    }
    return pd.DataFrame(columns).sort_index().reset_index(names="code")


def _readings(sources: Path) -> pd.DataFrame:
    """Each country's warming over the world's, and its region's totals in FUND's own run."""
    world = Countries(sources)
    fund = world.read("fund39/reference_regional.csv.gz")
    totals = fund[fund.year == BASE_YEAR].set_index("region").loc[world.table.fund_region]
    columns = {
        "warming_ratio": world.geography.warming_ratio_pop[world.table.index].to_numpy(),
        "fund_income": totals["socioeconomic.income"].to_numpy(),
        "fund_population": totals["population.population"].to_numpy(),
    }
    return pd.DataFrame(columns, world.table.index).reset_index(names="code")


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    return {"paper_nscc_2100": _table_b(sources), "paper_readings": _readings(sources)}
