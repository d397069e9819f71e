"""`--select COLUMN=VALUE`: keep the rows, the sheet or the column of values that the user means."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bayes_fund.errors import InputError, warn
from bayes_fund.readers.labels.plan import TablePlan
from bayes_fund.readers.opening.grids import Grid
from bayes_fund.readers.words import listed, words

TARGETS = ("population", "gdp", "tax", "data")
SHEET, COLUMN = "sheet", "column"  # stand for a sheet's name, and for the header over the values


def matching(wanted: Collection[str], texts: Sequence[str]) -> np.ndarray:
    """Which `texts` are wanted: to the letter if any is, else as words or as half of 'code: name'."""
    found = np.zeros(len(texts), bool)
    for value in wanted:
        exact = [text.casefold() == value.casefold() for text in texts]
        found |= np.array(
            exact
            if any(exact) or not words(value)
            else [words(value) in map(words, (text, *text.split(":", 1))) for text in texts],
            bool,
        )
    return found


@dataclass
class Selection:
    """The user's choices for the tables of one command, and which of them found a column."""

    choices: list[tuple[str, str, str]]  # the table it is for or "", the column, the value
    tables: Collection[str]
    used: set[tuple[str, str, str]] = field(default_factory=set)
    columns: list[str] = field(default_factory=list)

    @classmethod
    def parse(cls, texts: Sequence[str], tables: Collection[str]) -> "Selection":
        choices = []
        for given in [texts] if isinstance(texts, str) else texts:
            left, equals, value = given.partition("=")
            prefix = re.match(rf"\s*({'|'.join(TARGETS)})\s*:", left, re.IGNORECASE)
            target, column = (prefix[1].lower(), left[prefix.end() :]) if prefix else ("", left)
            if not equals or not words(column):
                raise InputError(
                    f"--select takes COLUMN=VALUE, as in Scenario=SSP2, not '{given}'."
                )
            if not tables or (target and target not in tables):
                raise InputError(
                    f"--select '{given}' chooses within a table, but no {target or 'such'} table "
                    "was given."
                )
            choices.append((target, column.strip(), " ".join(value.split())))
        return cls(choices, tables)

    def option(self, table: str, column: str, value: str) -> str:
        """What to type, for a message about `table`."""
        choice = f"{table + ':' if len(self.tables) > 1 else ''}{column}={value}"
        if re.fullmatch(r"[\w:=.,+-]+", choice):
            return f"--select {choice}"
        quote = "'" if re.search(r'[$"`!]', choice) and "'" not in choice else '"'
        return f"--select {quote}{choice}{quote}"

    def values(self, table: str) -> set[str]:
        """All that was chosen in `table`, as words."""
        return {words(value) for target, _, value in self.choices if target in ("", table)}

    def several(self, table: str) -> set[str]:
        """The columns, as words, of which the user chose more than one value."""
        names = [words(column) for target, column, _ in set(self.choices) if target in ("", table)]
        return {name for name in names if names.count(name) > 1}

    def left_over(self) -> list[str]:
        """The choices that found no column, as they were typed."""
        rest = [choice for choice in self.choices if choice not in self.used]
        return [f"{target}:{column}={value}".removeprefix(":") for target, column, value in rest]

    def apply(self, table: str, plans: list[TablePlan]) -> list[TablePlan]:
        """Choices of one column add up, and those of different columns narrow each other."""
        plans = [plan for plan in plans if plan.measures] or plans[:1]
        grids = [plan.grid for plan in plans]
        measures = [x.grid.header[k] for x in plans for k, y in x.measures.items() if not y.year]
        self.columns += [name for grid in grids for name in grid.header if name]
        mine = [choice for choice in self.choices if choice[0] in ("", table)]
        for key in dict.fromkeys(words(column) for _, column, _ in mine):
            group = [choice for choice in mine if words(choice[1]) == key]
            is_shared = len(self.tables) > 1 and not group[0][0]
            if key in (SHEET, COLUMN) and is_shared and table in ("tax", "data"):
                continue  # it is the population's or GDP's, unless it names this table
            narrowed = self._narrow(table, grids, group[0][1], [x[2] for x in group], measures)
            if narrowed is not None:
                grids = narrowed
                self.used |= set(group)
        kept = {grid.source: grid for grid in grids}
        return [replace(x, grid=kept[x.grid.source]) for x in plans if x.grid.source in kept]

    def _narrow(
        self, table: str, grids: list[Grid], name: str, wanted: list[str], measures: Collection[str]
    ) -> list[Grid] | None:
        """None if nothing in the source goes by that name."""
        places = [np.flatnonzero(matching([name], grid.header)) for grid in grids]
        columns = {k: grids[k].distinct(int(at[0])) for k, at in enumerate(places) if len(at)}
        sheets = [grid.sheet for k, grid in enumerate(grids) if k not in columns and grid.sheet]
        held = [text for _, texts in columns.values() for text in texts]
        by_sheet = len(grids) > 1 or words(name) == SHEET
        named = {x for x, hit in zip(sheets, matching(wanted, sheets), strict=True) if hit}
        if not columns and not (named and by_sheet):
            if chosen := _measures_named(name, wanted, measures):
                return [_without(grid, set(measures) - chosen) for grid in grids]
            held = {SHEET: sheets, COLUMN: list(measures)}.get(words(name), [])
            if not held:
                return None
        for value in wanted:
            if not matching([value], [*held, *named]).any():
                raise InputError(self._absent(table, grids[0], name, value, held or sheets))
        kept = {x for x, hit in zip(held, matching(wanted, held), strict=True) if hit}
        if "" in held and "" not in kept and table in ("tax", "data"):
            warn(
                f"--select left out the rows with no {name}. If its cells were merged, fill them in."
            )
        narrowed = [
            grid.only(np.array([x in kept for x in columns[k][1]], bool)[columns[k][0]])
            if k in columns
            else grid
            for k, grid in enumerate(grids)
            if k in columns or not named or grid.sheet in named
        ]
        return [grid for grid in narrowed if len(grid.cells)]

    def _absent(self, table: str, grid: Grid, name: str, value: str, held: list[str]) -> str:
        source = grid.source.removesuffix(f" (sheet '{grid.sheet}')")
        others = " among what is selected" if len(self.choices) > 1 else ""
        message = f"--select: {source} has no {name} '{value}'{others}. It has: "
        message += f"{listed(held, 30, quote="'")}."
        if len(self.tables) > 1:
            message += f" To choose in one file only, write {self.option(table, name, held[0])}."
        return message

    def check_used(self, table: str = "") -> None:
        """With `table`, only the choices that can be for no other."""
        for choice in self.choices:
            if choice not in self.used and (table in ("", choice[0]) or len(self.tables) == 1):
                names = [name for name in self.columns if not name[0].isdigit()]
                raise InputError(
                    f"--select {choice[1]}={choice[2]}: no {choice[0] or 'given'} table "
                    f"has a column '{choice[1]}'. The columns are: {listed(names, 30)}."
                )


def _measures_named(name: str, wanted: list[str], measures: Collection[str]) -> set[str]:
    """By `column=HEADER`, or by a part of the header, as in 'Population - Variant: medium'."""
    headers = list(measures)
    if words(name) == COLUMN:
        if not all(matching([value], headers).any() for value in wanted):
            return set()
        return {x for x, hit in zip(headers, matching(wanted, headers), strict=True) if hit}
    parts = [f" {words(name)} {words(value)} " for value in wanted]
    return {x for x in headers if any(part in f" {words(x)} " for part in parts)}


def _without(grid: Grid, headers: set[str]) -> Grid:
    """Columns keep their places, so those not chosen are emptied."""
    cells = grid.cells.copy(deep=False)
    for k, name in enumerate(grid.header):
        if name in headers:
            cells[k] = ""
    return replace(grid, cells=cells)
