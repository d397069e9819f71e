"""A run's tables. Bounds apply to each country in each draw, and sums are taken after them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import effects, statistics
from bayes_fund.dynamics.social_cost import EXTRAPOLATED
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.readers.places import WORLD
from bayes_fund.storage.netcdf import SECTOR_COUNTRY_BLOCK

type Members = Mapping[str, tuple[str, ...]]

SECTOR_COLUMNS = ("mean", "mcse", "sd", "q05", "q50", "q95")


@dataclass(frozen=True)
class Case:
    """One emission year and discounting rule of a run."""

    labels: dict[str, object]
    draws: xr.Dataset
    best: xr.Dataset
    bound: float | None
    sampled: bool
    scrambles: int

    def raw(self) -> np.ndarray:
        return self.draws["nscc"].to_numpy()

    def bounded(self) -> np.ndarray:
        return statistics.bounded(self.raw(), self.bound)

    def costs(self, members: Members) -> effects.Costs:
        """By draw and entry of `members`. Runs of version 0.2.0 kept no extrapolated part."""
        raw = self.raw()
        bounded = statistics.bounded(raw, self.bound if self.sampled else None)
        extrapolated = None
        if EXTRAPOLATED in self.draws:
            part = effects.extrapolated_part(self.draws[EXTRAPOLATED].to_numpy(), raw, bounded)
            extrapolated = self.summed(part, members)
        unbounded = statistics.bounded(raw, None)
        return effects.Costs(
            self.summed(bounded, members), self.summed(unbounded, members), extrapolated
        )

    def summed(self, by_country: np.ndarray, members: Members) -> np.ndarray:
        """A column for each entry of `members`."""
        index = {code: k for k, code in enumerate(self.best.indexes["country"].tolist())}
        columns = [[index[code] for code in codes] for codes in members.values()]
        # Most entries are one country, and those are copied in one step. As in a sum, truth counts as 1.
        sums = 0 + by_country.take([at[0] for at in columns], axis=-1)
        for k, at in enumerate(columns):
            if len(at) > 1:
                sums[..., k] = by_country[..., at].sum(axis=-1)
        return sums

    def sector_blocks(self) -> Iterator[tuple[slice, np.ndarray]]:
        """A few countries at a time. A clipped draw's sectors shrink with it, and still add up."""
        national = self.raw()
        for start in range(0, national.shape[1], SECTOR_COUNTRY_BLOCK):
            block = slice(start, start + SECTOR_COUNTRY_BLOCK)
            raw = national[:, block]
            parts = _adding_up(self.draws["nscc_sector"].variable[:, block].values, raw)
            bounded = statistics.bounded(raw, self.bound)
            if (bounded != raw).any():
                with np.errstate(invalid="ignore"):
                    parts *= np.where(bounded == raw, 1.0, bounded / raw)[..., None]
            yield block, parts


def _adding_up(stored: np.ndarray, total: np.ndarray) -> np.ndarray:
    """Sectors are stored rounded. Each takes its share of what they then lack of the total."""
    # Each series' draws lie side by side in memory, where statistics are quickest.
    parts = np.array(stored, float, order="F")
    if stored.dtype != total.dtype:
        sizes = abs(parts)
        with np.errstate(invalid="ignore", divide="ignore"):
            lacking = np.asfortranarray(total - parts.sum(axis=-1)) / sizes.sum(axis=-1)
            sizes *= np.where(np.isfinite(lacking), lacking, 0)[..., None]
            parts += sizes
    return parts


def cases(
    draws: xr.Dataset, best: xr.Dataset, bound: float | None, sampled: bool, scrambles: int
) -> list[Case]:
    labels = product(best["year"].to_numpy().tolist(), best["discount"].to_numpy().tolist())
    selections = ({"year": year, "discount": rule} for year, rule in labels)
    return [
        Case(at, draws.isel(chain=0).sel(at), best.sel(at), bound, sampled, scrambles)
        for at in selections
    ]


def everywhere(codes: Iterable[str]) -> Members:
    """The world, then each place."""
    return {WORLD: tuple(codes)} | {code: (code,) for code in codes}


def tabulate(
    cases: list[Case], members: Members, columns: Callable[[Case], Arrays]
) -> pd.DataFrame:
    """A row per place, year and rule, in that order."""
    tables = [
        pd.DataFrame({"code": list(members), **case.labels, **columns(case)}) for case in cases
    ]
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)


def summary(case: Case, members: Members) -> Arrays:
    best = {"best_guess": case.summed(case.best["nscc"].to_numpy(), members)}
    raw = case.raw()
    bounded = statistics.bounded(raw, case.bound)
    values = case.summed(bounded, members)
    clipped = np.isfinite(raw) & (raw != bounded) & case.sampled
    counts = {
        "n_bounded": (case.summed(clipped, members) > 0).sum(axis=0),
        "n_failed": np.isnan(values).sum(axis=0),
    }
    empty = dict.fromkeys(statistics.COLUMNS, np.full(len(members), np.nan))
    return best | (statistics.describe(values, case.scrambles) if case.sampled else empty) | counts


def diagnostics(case: Case, members: Members) -> Arrays:
    costs = case.costs(members)
    k = statistics.tail_index(costs.bounded)
    share = np.full(len(members), np.nan)
    if costs.extrapolated is not None:
        share = effects.mean_ratio(costs.extrapolated, costs.bounded)
    return {
        "pareto_k": k,
        "heavy_tail": k > statistics.tail_limit(len(costs.bounded)),
        "unbounded_mean": pd.DataFrame(costs.unbounded).mean().to_numpy(),
        "share_extrapolated": share,
    }


def certainty_equivalent(case: Case, members: Members, risk_aversion: float) -> Arrays:
    """Draws count by the marginal utility of income in the emission year, as in EPA (2023)."""
    if not case.sampled:
        return {"certainty_equivalent": np.full(len(members), np.nan)}
    values = case.bounded()
    weights = np.where(
        np.isnan(values), np.nan, case.draws["anchor_income"].to_numpy() ** -risk_aversion
    )
    with np.errstate(invalid="ignore"):  # every draw may have failed
        national = np.nansum(weights * values, axis=0) / np.nansum(weights, axis=0)
    return {"certainty_equivalent": case.summed(national, members)}


def _sector_statistics(draws: np.ndarray, scrambles: int) -> Arrays:
    """From draws by (draw, place, sector)."""
    stats = statistics.describe(draws, scrambles, quick=True)
    total = draws.sum(axis=-1, keepdims=True)
    with np.errstate(invalid="ignore", divide="ignore"):
        centred = total - stats["mean"].sum(axis=-1, keepdims=True)
        products = (draws - stats["mean"]) * centred
        is_whole = np.isfinite(centred).all()
        covariance = products.sum(axis=0) if is_whole else np.nansum(products, axis=0)
        return {name: stats[name] for name in SECTOR_COLUMNS} | {
            "share_of_mean": stats["mean"] / stats["mean"].sum(axis=-1, keepdims=True),
            "share_of_variance": covariance / covariance.sum(axis=-1, keepdims=True),
        }


def sectors(case: Case) -> pd.DataFrame:
    best = case.best["nscc_sector"].to_numpy()
    columns = {"best_guess": np.vstack([best.sum(axis=0), best])}
    if case.sampled:
        world, parts = np.zeros(()), []
        for _, draws in case.sector_blocks():
            world = world + draws.sum(axis=1, keepdims=True)
            parts.append(_sector_statistics(draws, case.scrambles))
        parts.insert(0, _sector_statistics(world, case.scrambles))
        columns |= {name: np.vstack([part[name] for part in parts]) for name in parts[0]}
    rows = pd.MultiIndex.from_product(
        [[WORLD, *case.best["country"].to_numpy()], case.best["sector"].to_numpy()],
        names=["code", "sector"],
    )
    table = pd.DataFrame({name: x.ravel() for name, x in columns.items()}, rows).reset_index()
    order = ["code", "year", "discount", "sector", "best_guess", *SECTOR_COLUMNS]
    return table.assign(**case.labels).reindex(
        columns=[*order, "share_of_mean", "share_of_variance"]
    )


def variance_by_form(case: Case, members: Members, forms: np.ndarray) -> Arrays:
    """The law of total variance, over the form that each draw took."""
    values = pd.DataFrame(case.summed(case.bounded(), members))
    means = values.groupby(forms).transform("mean").where(values.notna())
    between, within = means.var(ddof=0).to_numpy(), (values - means).var(ddof=0).to_numpy()
    with np.errstate(invalid="ignore"):
        return {"within": within, "between": between, "share_between": between / (within + between)}
