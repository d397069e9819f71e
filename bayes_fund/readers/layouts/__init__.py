"""The layouts in which publishers give population and GDP, a file for each."""

from bayes_fund.errors import InputError
from bayes_fund.readers.labels import columns, headers
from bayes_fund.readers.labels.plan import TablePlan
from bayes_fund.readers.labels.subjects import Subject
from bayes_fund.readers.layouts import (
    eurostat,
    gapminder,
    iamc,
    imf,
    maddison,
    oecd,
    owid,
    penn,
    sdmx,
    un_population,
    un_statistics,
    world_bank,
)
from bayes_fund.readers.opening.grids import Book, Grid, Top
from bayes_fund.readers.words import words

# Every layout that recognises a header has its say, in this order.
LAYOUTS = (
    world_bank.LAYOUT,
    imf.LAYOUT,
    un_population.LAYOUT,
    un_statistics.LAYOUT,
    iamc.LAYOUT,
    sdmx.LAYOUT,
    eurostat.LAYOUT,
    oecd.LAYOUT,
    owid.LAYOUT,
    gapminder.LAYOUT,
    penn.LAYOUT,
    maddison.LAYOUT,
)


def find_header(top: Top) -> int | None:
    for at, row in enumerate(top):
        keys = [words(name) for name in row]
        if any(x.reshape[0](keys) for x in LAYOUTS if x.reshape):
            return at
    found = headers.find_header(top)
    return headers.find_bare_header(top) if found is None else found


def plans_of(book: Book, subject: Subject | None = None) -> list[TablePlan]:
    """Of the book's tables that have rows. Without a `subject`, they hold population or GDP."""
    plans = []
    for grid in [_reshaped(x) for x in book.grids if len(x.cells)]:
        layouts = [layout for layout in LAYOUTS if layout.recognises(grid.keys)]
        glosses = [x.gloss for x in LAYOUTS if x.gloss and (x.travels or x in layouts)]
        if subject:
            plan = subject.draft(grid, book, glosses)
        else:
            plan = columns.draft(grid, book, glosses)
            columns.find_labels(plan)
        for layout in layouts:
            layout.amend(plan)
        plans.append(plan)
    if not plans:
        raise InputError(f"{book.grids[0].source} has a header but no rows.")
    return plans


def _reshaped(grid: Grid) -> Grid:
    """With the columns that the user would say the table has."""
    for layout in LAYOUTS:
        if layout.reshape and layout.reshape[0](grid.keys):
            return layout.reshape[1](grid)
    return grid
