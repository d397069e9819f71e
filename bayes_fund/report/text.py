"""Tables as aligned text, CSV or JSON."""

import json
from collections.abc import Callable

import numpy as np
import pandas as pd

from bayes_fund.analysis.formats import is_numeric, rounded, to_csv


def aligned(table: pd.DataFrame, number: Callable[[float], str] = rounded) -> str:
    columns = []
    for name, values in table.items():
        cells = [str(name), *(number(x) if isinstance(x, float) else str(x) for x in values)]
        pad = str.rjust if is_numeric(values) else str.ljust
        columns.append([pad(cell, max(map(len, cells))) for cell in cells])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def render(table: pd.DataFrame, output: str) -> str:
    if output == "json":
        rows = table.astype(object).replace([np.nan, np.inf, -np.inf], None).to_dict("records")
        return json.dumps(rows, indent=1) + "\n"
    return to_csv(table) if output == "csv" else aligned(table)
