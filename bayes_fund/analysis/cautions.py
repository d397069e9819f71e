"""What a reader of a run's numbers must be told, beside the large `effects`."""

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis.statistics import FEWEST_FOR_TAILS


def about_failures(summary: pd.DataFrame, nscc: xr.DataArray) -> list[str]:
    found = []
    if not np.isfinite(summary.best_guess).all():
        found.append("The best guess is not finite. Check the values given with --set or --priors.")
    if summary.n_failed.any():
        failed = np.flatnonzero(~np.isfinite(nscc.to_numpy()[0]).all(axis=(1, 2, 3)))
        found.append(
            f"{len(failed):,} of {nscc.sizes['draw']:,} draws are not finite somewhere. They are "
            f"counted in n_failed and left out of that row. Replay the first with "
            f"result.trajectories(draw={failed[0]})."
        )
    return found


def about_count(draws: int) -> list[str]:
    if draws >= FEWEST_FOR_TAILS:
        return []
    return [f"With fewer than {FEWEST_FOR_TAILS} draws, means and intervals are rough."]
