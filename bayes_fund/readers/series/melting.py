"""From a source's tables to one long table of the cells that hold population, or GDP."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError
from bayes_fund.readers.labels.headers import year_in
from bayes_fund.readers.labels.plan import Role, TablePlan
from bayes_fund.readers.locating.rows import Locator
from bayes_fund.readers.places import countries
from bayes_fund.readers.series.cell_meanings import Column, columns_of
from bayes_fund.readers.series.faults import NOUNS
from bayes_fund.readers.series.meaning import UNLABELLED, Meaning
from bayes_fund.readers.words import listed, shortened

MAX_VALUES = 1_000_000
YEARS = 3000


@dataclass(frozen=True)
class Melted:
    cells: pd.DataFrame  # plan, position, column, country, year, meaning, cell
    meanings: list[Meaning]
    listed: set[int]  # the countries that have a row, with or without values
    left_out: list[str]  # places that are no modelled country
    is_cut: bool  # there were too many values, and these are the first countries'


def _not_there(plans: list[TablePlan], kind: str) -> InputError:
    plan = plans[0]
    if naming := [k for k, role in plan.roles.items() if role == Role.NAME]:
        column = naming[0]
        held = listed(filter(None, plan.grid.distinct(column, 1000)[1]), 5)
        return InputError(
            f"{plan.grid.source}, column '{plan.grid.header[column]}': no row is {kind}. It has: {held}."
        )
    titles = [x for x in plan.context if x.role <= Role.TITLE and (x.says.mentions or not x.role)]
    if titles and not any(x.label for x in plan.measures.values()):
        return InputError(
            f"{plan.grid.source}, {titles[0].place}: {titles[0]} is not {NOUNS[kind]}."
        )
    if plan.year is None:
        held = listed(x for k in plan.roles for x in plan.grid.distinct(k, 3)[1])
        return InputError(f"{plan.grid.source}: no row is {kind}. Its labels are: {held}.")
    return InputError(
        f"{plan.grid.source} needs a column named '{kind}' or 'value', but its columns are: "
        f"{listed(plan.grid.header, 40)}."
    )


def _usable(meanings: list[Meaning], held: set[int]) -> np.ndarray:
    """The meanings to read. If a file has none, its most telling fault is the refusal."""
    good = [meanings[k].tier for k in held if not meanings[k].fault]
    faulty = sorted((meanings[k] for k in sorted(held) if meanings[k].fault), key=_nearness)
    if faulty and (not good or min(good) > max(faulty[0].tier, UNLABELLED - 1)):
        others = [x.title for x in faulty[1:] if x.title != faulty[0].title]
        rest = f" Nor can these be used: {listed(others, 4, quote="'")}." if others else ""
        raise InputError(f"{faulty[0].fault}{rest}")
    best = min(good, default=-1)
    return np.array([x.tier == best and not x.fault for x in meanings] + [False])


def _nearness(meaning: Meaning) -> tuple[bool, ...]:
    return (
        meaning.tier > UNLABELLED,
        meaning.tier == UNLABELLED,
        "inflation" not in str(meaning.fault),
    )


def _years(plan: TablePlan, counts: np.ndarray) -> np.ndarray:
    """Each row's year in a long table; 0 where it has none, and does not count."""
    if plan.year is None:
        return np.zeros(len(counts), int)
    codes, texts = plan.grid.distinct(plan.year, 20_000)
    years = np.array([year_in(x) or 0 for x in texts] + [0])[codes.clip(max=len(texts))]
    if (undated := counts & (years == 0)).any():
        at = int(undated.argmax())
        where, label = plan.grid.where(plan.grid.cells.index[at], plan.year), plan.grid.row(at)
        raise InputError(f"{where}: '{shortened(str(label[plan.year]))}' is not a year.")
    return years


def _check_rivals(
    parts: list[tuple[TablePlan, Column, np.ndarray, np.ndarray]],
    meanings: list[Meaning],
    usable: np.ndarray,
) -> None:
    """A download may hold wrong units or parts beside the right ones. Instead of them, it may not."""
    rival = np.array(
        [bool(x.fault and x.fault.label.role != Role.NAME) for x in meanings] + [False]
    )
    seen = np.zeros((2, len(countries().codes), YEARS), bool)
    first = None
    for plan, column, located, years in parts:
        for side, wanted in enumerate((usable, rival)):
            rows = np.flatnonzero(column.filled & wanted[column.meaning] & (located >= 0))
            seen[side, located[rows], plan.measures[column.at].year or years[rows]] = True
            if side and len(rows) and first is None:
                first = meanings[column.meaning[rows[0]]].fault
    if first and not (seen[0] & seen[1]).any():
        raise InputError(str(first))


def melt(plans: list[TablePlan], kind: str, chosen: Collection[str]) -> Melted:
    meanings: list[Meaning] = []
    valued = [columns_of(plan, kind, chosen, meanings) for plan in plans]
    if not meanings:
        raise _not_there(plans, kind)
    held = {k for found in valued for x in found for k in pd.unique(x.meaning[x.filled]).tolist()}
    usable, locator, parts = _usable(meanings, held), Locator(), []
    present, per_country = set[int](), np.zeros(len(countries().codes) + 1, int)
    for plan, found in zip(plans, valued, strict=True):
        if found:
            counts = sum((x.filled & usable[x.meaning] for x in found), np.zeros(1, int))
            located = locator.locate(plan, plan.grid, counts > 0)
            years = _years(plan, (counts > 0) & (located >= 0))
            parts += [(plan, x, located, years) for x in found]
            present |= set(located[found[0].meaning >= 0].tolist()) - {-1}
            np.add.at(per_country, located, counts)
    _check_rivals(parts, meanings, usable)
    locator.check()
    is_cut = per_country[:-1].sum() > MAX_VALUES
    last = int(np.argmax(per_country > 0)) if is_cut else len(per_country)
    frames, numbers = [], {id(plan): k for k, plan in enumerate(plans)}
    for plan, column, located, years in parts:
        wanted = column.filled & usable[column.meaning] & (located >= 0) & (located <= last)
        rows = np.flatnonzero(wanted)[: MAX_VALUES // len(parts) if is_cut else None]
        frames.append(
            {
                "plan": np.full(len(rows), numbers[id(plan)]),
                "position": rows,
                "column": np.full(len(rows), column.at),
                "country": located[rows],
                "year": years[rows] + (plan.measures[column.at].year or 0),
                "meaning": column.meaning[rows],
                "cell": plan.grid.cells[column.at].array[rows].to_numpy(object),
            }
        )
    columns = {name: np.concatenate([frame[name] for frame in frames]) for name in frames[0]}
    cells = pd.DataFrame({name: pd.Series(x, dtype=x.dtype) for name, x in columns.items()})
    cells = cells.sort_values(["plan", "position", "column"], ignore_index=True)
    return Melted(cells, meanings, present, locator.left_out, bool(is_cut))
