"""Population or GDP by country and year, from any table that the layouts or the general reader know."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError
from bayes_fund.readers import layouts
from bayes_fund.readers.choosing import alternatives
from bayes_fund.readers.choosing.selection import Selection
from bayes_fund.readers.labels import headers
from bayes_fund.readers.labels.plan import Role, TablePlan
from bayes_fund.readers.opening import numbers
from bayes_fund.readers.opening.grids import Book, Budget, read_book
from bayes_fund.readers.opening.sheets import Source, open_sheets
from bayes_fund.readers.places import countries
from bayes_fund.readers.series.meaning import Meaning
from bayes_fund.readers.series.melting import MAX_VALUES, melt

EXPECTED = (
    "a column of countries (country, code, iso3 or region) and either a column for each year, or "
    "a 'year' column beside one named '{}' or 'value'"
)
WHEN = ["country", "year"]
SAMPLE = 100_000  # cells that are enough to tell how series differ


@dataclass(frozen=True)
class LongTable:
    """One value for each country and year, with its meaning and the cell that it came from."""

    source: str
    kind: str
    cells: pd.DataFrame  # country (an index), year, value, meaning (an index); by country and year
    meanings: list[Meaning]
    plans: list[TablePlan]
    listed: set[int]  # the countries that have a row, with or without values
    left_out: list[str]  # places that are no modelled country

    def where(self, cell: int) -> str:
        """From an index of `cells`."""
        plan, position, column = self.cells.loc[cell, ["plan", "position", "column"]]
        grid = self.plans[int(plan)].grid
        return grid.where(grid.cells.index[int(position)], int(column))

    def code(self, cell: int) -> str:
        return countries().codes[self.cells.country[cell]]

    @property
    def used(self) -> list[Meaning]:
        return [self.meanings[k] for k in self.cells.meaning.unique()]


def open_book(source: Source) -> Book:
    return read_book(open_sheets(source), layouts.find_header, Budget())


def selected(name: str, book: Book, kind: str, selection: Selection) -> list[TablePlan]:
    """The book's tables, with the rows that the user chose."""
    if not book.grids:
        reason = headers.why_no_header(book, EXPECTED.format(kind), needs_countries=True)
        raise InputError(f"{name} {reason}")
    plans = [plan for plan in layouts.plans_of(book) if plan.places and len(plan.grid.cells)]
    if not plans:
        raise InputError(f"{name} has no column of countries' names or ISO codes. Add one.")
    return selection.apply(kind, plans)


def _several(table: LongTable, cells: pd.DataFrame, selection: Selection) -> InputError:
    """`cells` give some country more than one value for a year."""
    cells = cells[cells.duplicated(WHEN, keep=False)]
    if len(cells) > SAMPLE:
        cells = cells.sort_values(WHEN, kind="stable").iloc[:SAMPLE]
    labels = alternatives.labels_of(cells, table.plans)
    if way := alternatives.way_on(cells, WHEN, labels, partial(selection.option, table.kind)):
        return InputError(f"{table.source} has more than one series of {table.kind}. {way}")
    distinct = cells.drop_duplicates([*WHEN, "cell"])
    later = [*distinct.index[distinct.duplicated(WHEN)], cells.index[-1]][0]
    first = cells.index[(cells[WHEN] == cells.loc[later, WHEN]).all(axis=1)][0]
    return InputError(
        f"{table.where(later)}: {table.code(later)} already has another value for "
        f"{cells.year[later]} ({table.where(first).removeprefix(table.source + ', ')}). Keep one."
    )


def _disagree(cells: pd.DataFrame) -> bool:
    return bool(cells.drop_duplicates([*WHEN, "cell"]).duplicated(WHEN).any())


def _preferred(table: LongTable, selection: Selection, first_year: int) -> pd.DataFrame:
    """Of a country's several measures, such as GDP in total and per head, the one that tells most."""
    cells, meanings = table.cells, table.meanings
    identity = pd.Series(pd.factorize(np.array([x.identity for x in meanings]))[0][cells.meaning])
    if identity.groupby(cells.country).nunique().max() < 2:
        return cells
    if _disagree(cells) or (table.kind == "gdp" and cells.duplicated(WHEN).any()):
        order = sorted({x.preference for x in meanings})
        rank = pd.Series(np.array([order.index(x.preference) for x in meanings])[cells.meaning])
        ends = cells.year.groupby([cells.country, identity]).transform("max")
        rank[ends <= first_year] += len(order)
        cells = cells[rank == rank.groupby(cells.country).transform("min")]
    mixed = cells[identity[cells.index].groupby(cells.country).transform("nunique") > 1]
    if _disagree(mixed):
        raise _several(table, mixed, selection)
    if len(mixed) and table.kind == "gdp":
        own = mixed[mixed.country == mixed.country.iloc[0]]
        a, b = own.index[~identity[own.index].duplicated()][:2]
        raise InputError(
            f"{table.where(b)}: {table.code(b)} is given as '{meanings[own.meaning[a]].title}' and "
            f"as '{meanings[own.meaning[b]].title}'. Keep one."
        )
    return cells


def _parsed(table: LongTable, cells: pd.DataFrame) -> pd.DataFrame:
    """Each sheet has one decimal mark, which its cells settle."""
    values: dict[int, float] = {}
    for number, part in cells.groupby("plan"):
        plan = table.plans[number]
        raw = dict(zip(part.index.tolist(), map(numbers.clean, part.cell.tolist()), strict=True))
        for k, cell in part.cell.items():
            if isinstance(cell, numbers.Shown) and cell.unit == "%":
                raw[k] = f"{cell:g}%"  # which is no number of people or dollars
            elif (
                isinstance(cell, numbers.Shown) and not table.meanings[part.meaning[k]].hinted.scale
            ):
                raw[k] = cell.stored  # its format alone gives the scale
        if undo := plan.number:
            raw = {k: undo(x) if isinstance(x, str) else x for k, x in raw.items()}
        values |= numbers.parse(raw, table.where, plan.grid.european)
    return cells.loc[list(values)].assign(value=np.array(list(values.values())))


def read_series(
    name: str, plans: list[TablePlan], kind: str, selection: Selection, first_year: int
) -> LongTable:
    """A series that ends by `first_year` gives way to one that goes on."""
    melted = melt(plans, kind, selection.values(kind))
    table = LongTable(
        name, kind, melted.cells, melted.meanings, plans, melted.listed, melted.left_out
    )
    if len(table.cells):
        scenarios = alternatives.labels_of(table.cells, plans, only=Role.SCENARIO)
        if alternatives.are_rivals(name, table.cells, WHEN, scenarios):
            raise _several(table, table.cells, selection)
        cells = _preferred(table, selection, first_year)
        parsed = _parsed(table, cells.drop_duplicates([*WHEN, "meaning", "cell"]))
        scales = np.array([x.hinted.scale or 1.0 for x in table.meanings])
        spread = (parsed.value * scales[parsed.meaning]).groupby([parsed.country, parsed.year])
        if not np.allclose(spread.min(), spread.max(), rtol=1e-12, atol=0):
            raise _several(table, cells.loc[cells.index.isin(parsed.index)], selection)
        table = replace(table, cells=parsed.drop_duplicates(WHEN).sort_values(WHEN))
    if melted.is_cut:
        raise InputError(
            f"{name} has more than the limit of {MAX_VALUES:,} values of {kind}. Choose with --select."
        )
    if not len(table.cells):
        raise InputError(f"{name} has no {kind} for any of the {len(countries().codes)} countries.")
    return table
