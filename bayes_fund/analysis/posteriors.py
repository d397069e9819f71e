"""A fitted posterior as a table."""

import pandas as pd
import xarray as xr


def posterior_table(posterior: xr.Dataset) -> pd.DataFrame:
    from arviz_stats import summary

    table = summary(posterior, ci_prob=0.9, ci_kind="eti", round_to="none")
    table = pd.DataFrame(table).rename(columns={"eti90_lb": "q05", "eti90_ub": "q95"})
    table["q50"] = [float(posterior[name].median()) for name in table.index]
    columns = ["mean", "sd", "q05", "q50", "q95", "r_hat", "ess_bulk", "ess_tail"]
    return table[columns].rename_axis("parameter").reset_index()
