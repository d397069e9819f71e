"""The publishers' layouts. A new one is a file here, and a line in `LAYOUTS`."""

from bayes_fund.readers.labels import columns, headers
from bayes_fund.readers.labels.plan import TablePlan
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


def plan_of(grid: Grid, book: Book) -> TablePlan:
    layouts = [layout for layout in LAYOUTS if layout.recognises(grid.keys)]
    glosses = [x.gloss for x in LAYOUTS if x.gloss and (x.travels or x in layouts)]
    plan = columns.draft(grid, book, glosses)
    for layout in layouts:
        layout.amend(plan)
    return plan


def reshaped(grid: Grid) -> Grid:
    """With the columns that the user would say the table has."""
    for layout in LAYOUTS:
        if layout.reshape and layout.reshape[0](grid.keys):
            return layout.reshape[1](grid)
    return grid
