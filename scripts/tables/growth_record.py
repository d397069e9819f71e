"""Each country's growth of income and of fossil CO2 per head since 1960, in five-year periods."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from scripts.tables.countries import BASE_YEAR, Countries, income_per_head, ppp_factor

EDGES = [*range(1960, BASE_YEAR, 5), BASE_YEAR, 2024]


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    """Mean growth in % a year; at a period's start, log income over the USA's and % of all CO2."""
    countries = Countries(sources)
    people, per_head = countries.panel("population"), income_per_head(countries)
    income_2018 = per_head.loc[:, :BASE_YEAR].ffill(axis=1)[BASE_YEAR] * people[BASE_YEAR]
    at_ppp = np.log(per_head.mul(ppp_factor(countries, income_2018), axis=0))

    def growth(logs: pd.DataFrame) -> pd.Series:
        return (100 * -logs[EDGES].diff(-1, axis=1).iloc[:, :-1] / np.diff(EDGES)).stack()

    co2 = countries.panel("co2_fossil_mt")
    record = pd.DataFrame(
        {
            "income_growth": growth(at_ppp),
            "co2_growth": growth(np.log(co2 / people)),
            "gap": (at_ppp - at_ppp.loc["USA"])[EDGES[:-1]].stack(),
            "co2_share": (100 * co2 / co2.sum())[EDGES[:-1]].stack(),
        }
    )
    record = record.dropna(subset="income_growth").rename_axis(["code", "start"]).reset_index()
    record.insert(2, "end", record.start.map(dict(pairwise(EDGES))))
    return {"growth_record": record.round(3)}
