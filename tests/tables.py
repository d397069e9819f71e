"""Read a small table as a run does, without building a model."""

import warnings
from dataclasses import dataclass
from functools import cache

import numpy as np
import openpyxl
import pytest

from bayes_fund.errors import InputError, collected_warnings
from bayes_fund.inputs.paths import users_paths
from bayes_fund.inputs.scenarios import BASE_YEAR, planned_paths
from bayes_fund.readers.places import countries
from bayes_fund.readers.schedules import read_schedule
from bayes_fund.readers.taxes import read_taxes


@cache
def usual():
    return np.stack(planned_paths("ssp2"))


@dataclass
class Read:
    planned: np.ndarray
    note: str
    warnings: str

    def people(self, code, *years):
        return self.planned[0, np.array(years) - BASE_YEAR, countries().codes.index(code)].tolist()

    def income(self, code, *years):
        return self.planned[1, np.array(years) - BASE_YEAR, countries().codes.index(code)].tolist()

    def growth(self, code, start, end):
        """Of total GDP."""
        first, last = np.multiply(self.people(code, start, end), self.income(code, start, end))
        return last / first

    @property
    def changed(self):
        return set(np.array(countries().codes)[(self.planned != usual()).any(axis=(0, 1))])


def read(*select, **sources):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        planned, notes = users_paths(sources, select, usual())
    return Read(planned, " ".join(notes), " ".join(str(x.message) for x in said))


def refusal(*select, **sources):
    with pytest.raises(InputError) as error:
        read(*select, **sources)
    return str(error.value)


def schedule(folder, content, *select):
    """With its warnings, as one text."""
    with collected_warnings() as doubts:
        found = read_schedule(save(folder, content), select)
    return found, " ".join(doubts)


def prices(folder, content, *select):
    with collected_warnings() as doubts:
        found = read_taxes(save(folder, content), select)
    return found, " ".join(doubts)


def save(folder, content, name="table"):
    """Text as a CSV file; a mapping from sheets' names to rows as a workbook."""
    if isinstance(content, str):
        (folder / f"{name}.csv").write_text(content, "utf-8")
        return folder / f"{name}.csv"
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in content.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / f"{name}.xlsx")
    return folder / f"{name}.xlsx"
