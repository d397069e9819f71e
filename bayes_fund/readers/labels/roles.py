"""A label: any text in a file that describes its numbers, and how near to them it stands."""

from dataclasses import dataclass
from enum import IntEnum

from bayes_fund.readers.labels.vocabulary import Says, says, spelt
from bayes_fund.readers.words import shortened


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
    role: Role
    text: str  # as the file has it
    place: str  # where in the file, for messages
    gloss: str = ""  # in plain words, if the text is a code

    @property
    def says(self) -> Says:
        return says(self.gloss or self.text)

    @property
    def plain(self) -> str:
        return spelt(self.gloss or self.text)

    def __str__(self) -> str:
        gloss = f" ({self.gloss})" if self.gloss and self.gloss not in self.text else ""
        return f"'{shortened(self.text)}'{gloss}"
