"""Join the user's population and GDP to the scenario's paths."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError, warn
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.scenarios import BASE_YEAR, LAST_YEAR, YEARS
from bayes_fund.readers.choosing.selection import Selection
from bayes_fund.readers.opening.sheets import name_of
from bayes_fund.readers.places import countries
from bayes_fund.readers.series import checks
from bayes_fund.readers.series.faults import NOUNS
from bayes_fund.readers.series.history import Figures
from bayes_fund.readers.series.meaning import Unit
from bayes_fund.readers.series.reading import LongTable, open_book, read_series, selected
from bayes_fund.readers.words import listed

# How far from the scenario a value may lie before it is taken for a mistake of units.
PLAUSIBLE_FACTOR = {"population": 30, "gdp": 100}
SCALE_NAMES = {1.0: "persons", 1e3: "thousands", 1e6: "millions", 1e9: "billions"}


def joined(default: np.ndarray, years: np.ndarray, values: np.ndarray, levels: bool) -> np.ndarray:
    """A yearly path through `values`, at constant growth between them and the default's after.

    With `levels` it sets out from the observed 2018; otherwise only the values' growth counts,
    and the path is the default until they begin.
    """
    logs, usual = np.log(values), np.log(default)
    if not levels:
        start = max(years[0], BASE_YEAR)
        logs = logs + np.interp(start, YEARS, usual) - np.interp(start, years, logs)
    elif years[0] > BASE_YEAR:
        years, logs = np.r_[BASE_YEAR, years], np.r_[usual[0], logs]
    path = (
        np.interp(YEARS, years, logs) + usual - np.interp(YEARS.clip(max=years[-1]), YEARS, usual)
    )
    return np.exp(np.where(years[0] > YEARS, usual, path))


def _dollars_1995(unit: Unit) -> float | None:
    """1995 US$ at market rates per `unit`, or None if only growth counts."""
    return (unit.scale or 1.0) / price_level(unit.dollar_year) if unit.dollar_year else None


def _positive(table: LongTable) -> LongTable:
    """Some publishers write 0 for no data: throughout a country's row, or before the years we use."""
    cells = table.cells
    start = cells.year.where(cells.year <= BASE_YEAR).groupby(cells.country).transform("max")
    is_blank = (cells.value == 0).groupby(cells.country).transform("all") | (cells.year < start)
    is_blank = (is_blank & (cells.value == 0)) & (cells.value != 0).any()
    not_positive = cells.index[(cells.value <= 0) & ~is_blank]
    if len(not_positive):
        cell = not_positive[0]
        suspicion = table.meanings[cells.meaning[cell]].suspicion
        hint = " If these are rates of change, give the levels." if cells.value[cell] < 0 else ""
        raise InputError(
            f"{table.where(cell)}: {table.kind} must be above 0, not {cells.value[cell]:g}."
            + (f" {suspicion}" if suspicion else hint)
        )
    return replace(table, cells=cells[~is_blank])


def _covered(table: LongTable, levels: np.ndarray) -> LongTable:
    """Without the countries that have nothing usable. `levels` is by meaning."""
    cells = table.cells
    years = cells.year.groupby(cells.country)
    first, last = years.transform("min"), years.transform("max")
    in_time = (last >= BASE_YEAR) & (first <= LAST_YEAR)
    usable = in_time & (levels[cells.meaning] | ((last > first) & (last > BASE_YEAR)))
    if usable.any():
        return replace(table, cells=cells[usable])
    if in_time.any():
        raise InputError(
            f"{table.where(in_time.idxmax())}: without a unit such as 'billion US$2015', only the "
            f"growth of GDP can be used, which needs two years or more, one of them after {BASE_YEAR}."
        )
    raise InputError(
        f"{table.source} has no {table.kind} between {BASE_YEAR} and {LAST_YEAR} for any country: "
        f"its years are {cells.year.min()} to {cells.year.max()}."
    )


def _path(table: LongTable, own: pd.DataFrame, default: np.ndarray) -> np.ndarray:
    """One country's. Its `factor` gives the default's unit; where it is NaN only growth is used."""
    years, levels = own.year.to_numpy(), bool(own.factor.notna().all())
    with np.errstate(all="ignore"):
        values = (own.value * own.factor).to_numpy() if levels else own.value.to_numpy()
        path = joined(default, years, values, levels)
        within = (years >= BASE_YEAR) & (years <= LAST_YEAR)
        at = np.r_[years[within], np.clip(years[-1], BASE_YEAR, LAST_YEAR), BASE_YEAR] - BASE_YEAR
        ratios = path[at] / default[at]
        far = ~(np.maximum(ratios, 1 / ratios) <= PLAUSIBLE_FACTOR[table.kind])
    if far.any():
        k = np.flatnonzero(far)[0]
        cell = [*own.index[within], own.index[-1], own.index[0]][k]
        ratio = np.clip(np.nan_to_num(ratios[k], nan=np.inf), 1e-30, 1e30)
        size = f"{ratio:,.0f} times" if ratio > 1 else f"1/{1 / ratio:,.0f} of"
        raise InputError(
            f"{table.where(cell)}: {own.value[cell]:,.10g} is {size} the scenario's {table.kind} "
            f"for {BASE_YEAR + at[k]} in {table.code(cell)}. Check the unit: plain numbers are taken "
            "as they are, unless a 'unit' column or the column's name says thousand, million or billion."
        )
    return path


def _codes(indices: pd.Series | list[int], most: int = 8) -> str:
    return listed((countries().codes[k] for k in indices), most)


def _account(table: LongTable, reading: str) -> str:
    found = table.cells.sort_index().country.unique().tolist()
    name, kept = Path(table.source).name, len(countries().codes) - len(found)
    count = "1 country" if len(found) == 1 else f"{len(found)} countries"
    note = f"{name} replaced the {NOUNS[table.kind]} of {count} ({_codes(found)})"
    note += f"; {kept} kept the scenario's. " if kept else ". "
    titles = listed((x.title for x in table.used if x.title), 3, quote="'")
    note += f"It was read as {reading}"
    note += f", from {titles}. " if titles else "; no label names the series. "
    if unusable := sorted(table.listed - set(found)):
        note += f"With nothing usable after {BASE_YEAR}, these kept the scenario's: "
        note += f"{_codes(unusable, len(unusable))}. "
    note += "After a country's last year, the scenario's growth goes on."
    skipped = listed(table.left_out)
    return note + (f" Left out, as not modelled countries: {skipped}." if skipped else "")


def _without_micronesia(table: LongTable, seen: Figures) -> LongTable:
    """Where nothing else tells the UN's subregion from the country, its fivefold size does."""
    at = countries().codes.index("FSM")
    ratio = seen.ratio("people")
    if not 3.5 < ratio.get(at, 0) < 8 or len(ratio) < 2 or ratio.drop(at).median() > 2:
        return table
    warn(
        f"{table.source}: Micronesia has {ratio[at]:.0f} times the people of the Federated States, "
        "so it was taken for the UN's subregion and left out."
    )
    return replace(table, cells=table.cells[table.cells.country != at])


def _with_population(
    table: LongTable, weigh: checks.Weigh, usual: np.ndarray
) -> tuple[np.ndarray, str]:
    scales = np.array([x.scale or 1.0 for x in checks.settle_units(table, weigh, _dollars_1995)])
    table = _covered(table, np.ones(len(scales), bool))
    persons = table.cells.assign(value=table.cells.value * scales[table.cells.meaning])
    table, population = _without_micronesia(table, weigh(persons)), usual.copy()
    for at, own in table.cells.assign(factor=scales[table.cells.meaning] / 1e6).groupby("country"):
        population[:, at] = _path(table, own, usual[:, at])
    checks.check_levels(table, weigh(persons.loc[table.cells.index]), "people")
    units = listed(
        SCALE_NAMES.get(x, f"units of {x:,.0f}") for x in scales[table.cells.meaning.unique()]
    )
    return population, _account(table, f"the whole population, in {units}")


def _with_gdp(
    table: LongTable, weigh: checks.Weigh, population: np.ndarray, usual: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """Income per head after the user's GDP."""
    units, factors = (
        checks.settle_units(table, weigh, _dollars_1995),
        np.full(len(table.meanings), np.nan),
    )
    for k in table.cells.meaning.unique():
        factors[k] = _dollars_1995(units[k]) or np.nan
    table = _covered(table, ~np.isnan(factors))
    per_head = np.array([unit.per_head for unit in units])[table.cells.meaning]
    cells = table.cells.assign(factor=factors[table.cells.meaning], per_head=per_head)
    growth_only = cells.factor.isna().groupby(cells.country).transform("any")
    for is_per_head, part in cells[growth_only].groupby("per_head"):
        checks.check_growth(table, weigh(part), is_per_head)
    checks.check_file_name(table, units)
    income = usual.copy()
    for at, own in cells.groupby("country"):
        people = 1.0 if own.per_head.iloc[0] else 1e6 * population[:, at]
        income[:, at] = _path(table, own, usual[:, at] * people) / people
    for is_per_head, part in cells[~growth_only].groupby("per_head"):
        seen = weigh(part.assign(value=part.value * part.factor))
        checks.check_levels(table, seen, "income" if is_per_head else "total")
    measures = " and ".join("GDP per capita" if x else "total GDP" for x in pd.unique(per_head))
    notes = [_account(table, f"{measures} at constant prices")]
    if growth_only.any():
        notes.append(
            f"Only the growth of GDP was taken for {_codes(cells[growth_only].sort_index().country)}. "
            "For the level to count too, state a unit in US$ of one year at market rates, such as "
            "'billion US$2015'."
        )
    return income, notes


def users_paths(
    sources: Mapping[str, Path | pd.DataFrame], select: Sequence[str], planned: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """`planned` (population and income per head) after the user's "population" and "gdp"."""
    select = [x for x in select if not x.strip().casefold().startswith("tax:")]  # the tax's own
    selection, tables = Selection.parse(select, list(sources)), {}
    names = {kind: name_of(source) for kind, source in sources.items()}
    books = {kind: open_book(source) for kind, source in sources.items()}
    plans = {kind: selected(names[kind], books[kind], kind, selection) for kind in sources}
    selection.check_used()
    for kind in sources:
        tables[kind] = _positive(read_series(names[kind], plans[kind], kind, selection, BASE_YEAR))
    (population, per_head), notes = planned, list[str]()
    weigh = partial(Figures, first_year=BASE_YEAR, population=1e6 * population, income=per_head)
    if "population" in sources:
        population, note = _with_population(tables["population"], weigh, population)
        notes.append(note)
        if "gdp" not in sources:
            notes.append("Income per head is the scenario's, so GDP moves with population.")
    if "gdp" in sources:
        per_head, more = _with_gdp(tables["gdp"], weigh, population, per_head)
        notes += more
    return np.stack([population, per_head]), notes
