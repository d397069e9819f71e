"""The record of growth, as arrays by country and period."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayes_fund.readers.places import countries

MAJOR_SHARE = 0.5  # % of the world's CO2. Some thirty countries pass it, and emit nine tenths


@dataclass(frozen=True)
class GrowthRecord:
    """Periods run backwards from the latest, so that a late starter's gaps all come last."""

    start: np.ndarray
    end: np.ndarray
    income: np.ndarray  # growth per head, % a year
    co2: np.ndarray  # likewise
    gap: np.ndarray  # log of income per head over the USA's when the period starts, at PPP
    minor: np.ndarray  # 1 where a country emits under `MAJOR_SHARE` when the period starts
    seen: dict[str, np.ndarray]  # by subject: the unbroken run of periods up to the latest

    @classmethod
    def until(cls, year: int, rows: pd.DataFrame) -> "GrowthRecord":
        """From rows in the layout of `data/growth_record.csv`."""
        rows = rows[rows.end <= year]
        periods = rows.groupby("start").end.first().iloc[::-1]
        income, co2, gap, share = (
            rows.pivot(index="code", columns="start", values=name)
            .reindex(index=countries().codes, columns=periods.index)
            .to_numpy()
            for name in ("income_growth", "co2_growth", "gap", "co2_share")
        )
        known = {"growth": np.isfinite(income), "intensity": np.isfinite(income + co2)}
        return cls(
            periods.index.to_numpy(float),
            periods.to_numpy(float),
            np.nan_to_num(income),
            np.nan_to_num(co2),
            np.nan_to_num(gap),
            (share < MAJOR_SHARE).astype(float),
            {subject: x.cumprod(axis=1).astype(float) for subject, x in known.items()},
        )

    @property
    def last_gap(self) -> np.ndarray:
        """Each country's gap when the record ends."""
        ahead = self.income[:, 0] - self.income[countries().codes.index("USA"), 0]
        return np.asarray(self.gap[:, 0] + ahead * (self.end[0] - self.start[0]) / 100)
