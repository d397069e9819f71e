"""What a reader of a run's numbers must be told."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis.statistics import FEWEST_FOR_TAILS
from bayes_fund.dynamics.social_cost import LIMIT
from bayes_fund.readers.places import WORLD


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


def about_draws(rows: pd.DataFrame, config: Mapping[str, Any]) -> list[str]:
    """`rows` holds the summary's columns and the diagnostics'."""
    found, world = [], rows[rows.code == WORLD]
    if world.n_bounded.any():
        worst = world.loc[world.n_bounded.idxmax()]
        found.append(
            f"In {worst.n_bounded:,} of {config['draws']:,} draws a country was clipped at "
            f"±{config['bound']:g} ({worst.year}, {worst.discount}). Without the bound, that world "
            f"mean is {worst.unbounded_mean:,.1f} rather than {worst['mean']:,.1f}."
        )
    if config["draws"] < FEWEST_FOR_TAILS:
        found.append(f"With fewer than {FEWEST_FOR_TAILS} draws, means and intervals are rough.")
    elif rows.heavy_tail.any():
        heavy = rows[rows.heavy_tail]
        countries = heavy.code[heavy.code != WORLD].nunique()
        whose = ["the world"] * bool(world.heavy_tail.any())
        whose += [f"{countries} of {rows.code.nunique() - 1} places"] * bool(countries)
        found.append(
            f"The tail is too heavy for the mean to be trusted for {' and '.join(whose)}, under at "
            "least one rule. Quote the median and interval there; the report and "
            "result.diagnostics() say which."
        )
    return found


def about_limits(draws: xr.Dataset) -> list[str]:
    """The floors and limits that some draws met."""
    total = draws.sizes["draw"]
    counts = {x.attrs["long_name"]: int(x.sum()) for n, x in draws.items() if n.startswith(LIMIT)}
    return [
        f"In {f'{count:,} of {total:,} draws' if total > 1 else 'this run'} {meaning}."
        for meaning, count in counts.items()
        if count
    ]


def about_extrapolation(temperature: xr.DataArray, attrs: Mapping[str, Any]) -> list[str]:
    """`attrs` has the warming up to which the damages were estimated, and perhaps what that means."""
    limit = float(attrs["damage_data_limit"])
    share = float((temperature.max("time") > limit).mean())
    if not share:
        return []
    whose = f"{share:.1%} of draws" if temperature.sizes["draw"] > 1 else "this run"
    meaning = attrs.get(
        "beyond_damage_data",
        "the highest among the damage estimates. There the fitted curves say nothing reliable, "
        "and some turn into large gains",
    )
    return [f"In {whose}, warming goes past {limit:g} °C, {meaning}."]
