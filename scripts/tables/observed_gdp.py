"""Recent GDP at constant and at current prices, against which a user's unlabelled table is checked."""

from pathlib import Path

import numpy as np
import pandas as pd

YEARS = range(2000, 2026)


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    """100 × the log of each year's GDP over the year before's."""
    codes = pd.read_csv(sources / "countries/countries.csv", keep_default_na=False).iso3
    history = pd.read_csv(sources / "countries/history.csv").set_index(["iso3", "year"])
    growth = {
        "constant": np.log1p(history.gdp_growth_pct.unstack() / 100),
        "current": np.log(history.gdp_current_usd.unstack()).diff(axis=1),
    }
    parts = {name: x.reindex(index=codes, columns=YEARS[1:]) for name, x in growth.items()}
    table = (100 * pd.concat(parts, names=["prices", "code"])).round(1)
    return {"observed_gdp": table.reset_index()}
