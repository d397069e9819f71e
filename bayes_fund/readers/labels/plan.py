"""What each column and label of a table is for. We draft this, and a layout amends it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from bayes_fund.readers.labels.vocabulary import Says, says, spelt
from bayes_fund.readers.opening.grids import Book, Grid
from bayes_fund.readers.opening.numbers import Cell
from bayes_fund.readers.words import shortened

type IsHeader = Callable[[list[str]], bool]  # from the header's keys
type Gloss = Callable[[str, str], str | None]  # from a column's key and a code in it, to words


class Role(IntEnum):
    NAME = 0  # of the variable, in a column or over the values
    UNIT = 1  # and other details that are part of the series' definition
    PART = 2  # a dimension, such as sex or age, of which only the total is wanted
    SCENARIO = 3
    ASIDE = 4  # any other column
    TITLE = 5  # above the table, or the sheet's name
    NOTE = 6  # in a column of notes, or below the table
    ELSEWHERE = 7  # on another sheet


@dataclass(frozen=True)
class Label:
    """Any text in a file that describes its numbers, and how near to them it stands."""

    role: Role
    text: str  # as the file has it
    place: str  # where in the file, for messages
    gloss: str = ""  # in plain words, if the text is a code

    @property
    def is_header(self) -> bool:
        return self.place == "the header"

    @property
    def says(self) -> Says:
        return says(self.gloss or self.text)

    @property
    def plain(self) -> str:
        return spelt(self.gloss or self.text)

    def __str__(self) -> str:
        gloss = f" ({self.gloss})" if self.gloss and self.gloss not in self.text else ""
        return f"'{shortened(self.text)}'{gloss}"


@dataclass
class Measure:
    """A column of values."""

    label: Label | None  # what its header says, besides a year
    year: int | None = None  # in a wide table


@dataclass
class TablePlan:
    grid: Grid
    book: Book
    places: list[int]  # the columns that say which country; codes before names
    year: int | None  # the column of years, in a long table
    glosses: list[Gloss]
    measures: dict[int, Measure] = field(default_factory=dict)
    roles: dict[int, Role] = field(default_factory=dict)  # of the columns of labels
    context: list[Label] = field(default_factory=list)  # what holds for the whole table
    place_type: int | None = None  # the column that tells countries from regions
    un_number: int | None = None  # the column of the UN's numbers for places
    no_country: str = ""  # a pattern for the publisher's codes of other places
    number: Callable[[str], Cell] | None = None  # undoes the publisher's way with numbers
    unread: list[str] = field(default_factory=list)  # the headers of other columns of numbers

    def column(self, *keys: str) -> int | None:
        return next((self.grid.keys.index(key) for key in keys if key in self.grid.keys), None)

    def label(self, role: Role, text: str, place: str, key: str = "") -> Label:
        gloss = next(filter(None, (gloss(key, text) for gloss in self.glosses)), "")
        return Label(role, text, place, gloss)

    def set_roles(self, role: Role | None, *keys: str) -> None:
        """Without a role, those columns are no labels."""
        for column, key in enumerate(self.grid.keys):
            if key in keys:
                self.roles.pop(column, None)
                if role is not None:
                    self.roles[column] = role

    def name_measures(self, glosses: dict[str, str]) -> None:
        """Of a long table's columns, these hold values, and mean this."""
        self.measures = {
            column: Measure(Label(Role.NAME, self.grid.header[column], "the header", glosses[key]))
            for column, key in enumerate(self.grid.keys)
            if key in glosses
        }
        self.set_roles(None, *glosses)

    def drop_antiquity(self) -> None:
        """Elsewhere a year before 1000 is a slip, but some series do reach that far back."""
        if self.year is not None:
            codes, years = self.grid.distinct(self.year)
            early = np.array([bool(re.fullmatch(r"-\d+|\d|\d00|730", x)) for x in years], bool)
            self.grid = self.grid.only(~early[codes])

    def assume(self, unit: str) -> None:
        """The publisher's unit, which its files do not state. The numbers must bear it out."""
        self.context.append(Label(Role.NOTE, unit, "the publisher's layout"))


@dataclass(frozen=True)
class PublisherLayout:
    """A publisher's way of laying out a table."""

    recognises: IsHeader
    amend: Callable[[TablePlan], None] = lambda plan: None
    gloss: Gloss | None = None
    travels: bool = False  # its codes are known in any table
    # A header in which the general reader would see no table, and what to make of it first.
    reshape: tuple[IsHeader, Callable[[Grid], Grid]] | None = None
