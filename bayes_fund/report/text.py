"""Tables as aligned text, CSV or JSON."""

import json
import textwrap
from collections.abc import Callable

import numpy as np
import pandas as pd

from bayes_fund.analysis.formats import is_numeric, rounded, to_csv

SAME = "as above"


def aligned(table: pd.DataFrame, number: Callable[[float], str] = rounded) -> str:
    columns = []
    for name, values in table.items():
        cells = [str(name), *(number(x) if isinstance(x, float) else str(x) for x in values)]
        pad = str.rjust if is_numeric(values) else str.ljust
        width = max(map(len, cells))
        columns.append([pad(cell, width) for cell in cells])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def in_paragraphs(table: pd.DataFrame) -> str:
    """For long texts: the first cell of each row, then the others that differ from the row above."""
    lines, above = [], dict[str, str]()
    for row in table.to_dict("records"):
        (_, title), *cells = row.items()
        lines.append(title)
        for name, text in cells:
            repeated = above.get(name) == text and len(text) > len(SAME)
            said = f"{name.replace('_', ' ').capitalize()}: {SAME if repeated else text}"
            lines += textwrap.wrap(said, 100, initial_indent="  ", subsequent_indent="    ")
        above = row
    return "\n".join(lines) + "\n"


def render(table: pd.DataFrame, output: str) -> str:
    if output == "json":
        rows = table.astype(object).replace([np.nan, np.inf, -np.inf], None).to_dict("records")
        return json.dumps(rows, indent=1) + "\n"
    return to_csv(table) if output == "csv" else aligned(table)
