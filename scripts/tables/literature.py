"""Published social costs, and the discounting that economists choose."""

from pathlib import Path

import pandas as pd

from scripts.tables.countries import deflator

# Tol's file states no unit. Two estimates whose originals are known point to these dollars.
TOL_DOLLARS, OUR_DOLLARS = 2024, 2020
CARBON_PER_CO2 = 12 / 44


def _published_costs(sources: Path) -> pd.DataFrame:
    """Only the estimates that state their discounting."""
    source = pd.read_csv(sources / "literature/tol2025_estimates.csv.gz")
    prices = deflator(sources).set_index("year").dollars_per_1995_dollar
    cost = source.scc_usd_per_tc * CARBON_PER_CO2 * prices[OUR_DOLLARS] / prices[TOL_DOLLARS]
    rows = source.assign(
        cost=cost.map(lambda x: float(f"{x:.4g}")), weight=source.weight_quality * source.censor
    )
    rates = ["time_preference_pct", "constant_rate_pct"]
    rows = rows[rows[rates].notna().any(axis=1)]
    alike = rows.groupby([*rates, "equity_weighted", "paper", "cost"], dropna=False)
    return alike.weight.sum().reset_index()


def _expert_discounting(sources: Path) -> pd.DataFrame:
    """How many economists of the main survey gave each pair of answers."""
    source = pd.read_csv(sources / "literature/drupp2018_experts.csv").query("main_sample == 1")
    pairs = source.rename(columns={"eta": "risk_aversion"})
    return (
        pairs.groupby(["time_preference_pct", "risk_aversion"]).size().reset_index(name="experts")
    )


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    return {
        "published_costs": _published_costs(sources),
        "expert_discounting": _expert_discounting(sources),
    }
