"""The meaning of every cell of values, worked out once for each distinct set of labels."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError
from bayes_fund.readers.labels.headers import MAX_LABELS, column_key
from bayes_fund.readers.labels.plan import Label, Role, TablePlan
from bayes_fund.readers.labels.vocabulary import MUTE
from bayes_fund.readers.locating.rows import combinations
from bayes_fund.readers.opening.numbers import MISSING
from bayes_fund.readers.series.meaning import Meaning, interpret
from bayes_fund.readers.words import shortened

MAX_SERIES = 20_000
BLANK = {form + end for x in MISSING for form in (x, x.upper(), x.title()) for end in ("", " ")}


@dataclass(frozen=True)
class Column:
    """One column of values. `meaning` indexes a source's meanings, and is -1 for other series."""

    at: int
    meaning: np.ndarray
    filled: np.ndarray


def _is_mute(label: Label) -> bool:
    """Whether a label outside the series' definition says nothing that bears on it."""
    if label.role <= Role.PART:
        return not label.text
    said = replace(label.says, any_year=0, january=False, mentions=frozenset())
    return label.role != Role.TITLE and said == MUTE


def _too_many(plan: TablePlan) -> InputError:
    return InputError(
        f"{plan.grid.source} has more than the limit of {MAX_SERIES:,} series. Choose with --select."
    )


def _labels(plan: TablePlan, column: int) -> tuple[np.ndarray, list[Label | None]]:
    role, header = plan.roles[column], plan.grid.header[column]
    most = MAX_SERIES if role <= Role.PART else MAX_LABELS
    codes, texts = plan.grid.distinct(column, most)
    if role <= Role.PART and codes.max() >= most:
        raise _too_many(plan)
    labels = [
        plan.label(role, x, f"column '{shortened(header)}'", column_key(header)) for x in texts
    ]
    index = np.array([0 if _is_mute(x) else k for k, x in enumerate(labels, 1)] + [0])
    return index[codes.clip(max=len(labels))], [None, *labels]


def columns_of(
    plan: TablePlan, kind: str, chosen: Collection[str], meanings: list[Meaning]
) -> list[Column]:
    """The columns that hold some `kind`, rightly or not. Their meanings join `meanings`."""
    grid = plan.grid
    found = [_labels(plan, column) for column in plan.roles]
    joint, firsts = combinations([codes for codes, _ in found], len(grid.cells))
    headers = list(dict.fromkeys(measure.label for measure in plan.measures.values()))
    if len(firsts) * len(headers) > MAX_SERIES:
        raise _too_many(plan)
    context = [label for label in plan.context if not _is_mute(label)]
    context = [replace(x, place=f"{grid.source}, {x.place}") for x in context[:60]]
    by_header = {header: np.full(len(firsts), -1, np.int32) for header in headers}
    for k, first in enumerate(firsts):
        row = f"{grid.source}, row {grid.cells.index[first]}"
        labels = [x for codes, options in found if (x := options[codes[first]])]
        labels = [replace(x, place=f"{row}, {x.place}") for x in labels]
        for header in headers:
            above = [replace(header, place=f"{grid.source}, {header.place}")] if header else []
            if meaning := interpret(kind, [*above, *labels, *context], chosen):
                by_header[header][k] = len(meanings)
                meanings.append(meaning)
    by_row = {header: x[joint] for header, x in by_header.items() if x.max() >= 0}
    return [
        Column(at, by_row[measure.label], _filled(grid.cells[at], by_row[measure.label] >= 0))
        for at, measure in plan.measures.items()
        if measure.label in by_row
    ]


def _filled(cells: pd.Series, wanted: np.ndarray) -> np.ndarray:
    filled = wanted.copy()
    filled[wanted] = ~cells[wanted].isin(BLANK).to_numpy()
    return filled
