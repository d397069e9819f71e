"""Numbers, tables and runs in words, as both the command line and the reports give them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

FORMULA_STARTS = ("=", "+", "-", "@")
SPREAD = ("sd", "q05", "q17", "q50", "q83", "q95")
REFERENCE_RULE = "ramsey:0.03,1"  # the paper's


def _as_text(cell: Any) -> Any:
    risky = isinstance(cell, str) and (
        cell.lstrip().startswith(FORMULA_STARTS) or cell[:1] in ("\t", "\r")
    )
    return f"'{cell}" if risky else cell


def _digits(numbers: pd.Series) -> np.ndarray:
    """The shortest texts that read back as these numbers. Arrow is five times as fast as pandas."""
    texts = pa.array(numbers, from_pandas=True).cast(pa.string())
    # A whole number keeps its point, so that its column is not read as one of counts.
    return np.asarray(pc.replace_substring_regex(texts, r"^(-?\d+)$", r"\1.0"))


def to_csv(table: pd.DataFrame) -> str:
    """At full precision. Text that a spreadsheet would run as a formula gets an apostrophe."""
    safe = table.copy()
    for name, column in table.items():
        if column.dtype == float:
            safe[name] = _digits(column)
        elif not pd.api.types.is_numeric_dtype(column):
            safe[name] = column.map(_as_text)
    return str(safe.rename(columns=_as_text).to_csv(index=False, lineterminator="\n"))


def rounded(x: float) -> str:
    """Three significant digits, or all those before the point."""
    if isinstance(x, Rounded):
        return x.text
    if not math.isfinite(x):
        return "" if math.isnan(x) else str(x)
    if abs(x) < 1e-4:
        return f"{x:.1e}" if x else "0"
    return f"{x:,.{max(0, 2 - math.floor(math.log10(abs(x))))}f}"


def supported(x: float, error: float, digits: int = 3) -> str:
    """At most `digits` significant digits, and none past the first digit of `error`."""
    if not (math.isfinite(x) and math.isfinite(error) and error > 0 and x):
        return rounded(x)
    last = max(_first_place(error), _first_place(x) - digits + 1)
    if last < -6:
        shown = _first_place(x) - last
        return f"{x:.{shown}e}" if shown >= 0 else "0"
    return f"{round(x, -last):z,.{max(0, -last)}f}"


def _first_place(x: float) -> int:
    return int(f"{x:.9e}".partition("e")[2])


class Rounded(float):
    """A number that is shown as `text`, wherever a table or a page rounds it."""

    text: str


def with_supported_digits(
    rows: pd.DataFrame, means: Iterable[str] = ("mean",), error: str = "mcse"
) -> pd.DataFrame:
    """For display: `means` and quantiles show no digit that the Monte Carlo error leaves open.

    A quantile's own error is larger than the mean's, so it shows two digits at most.
    """

    def figures(name: str, digits: int) -> pd.Series:
        made = [Rounded(x) for x in rows[name]]
        for figure, size in zip(made, rows[error], strict=True):
            figure.text = supported(float(figure), size, digits)
        return pd.Series(made, rows.index, dtype=object)

    digits = dict.fromkeys(means, 3) | dict.fromkeys(SPREAD, 2) | {error: 1}
    return rows.assign(**{name: figures(name, n) for name, n in digits.items() if name in rows})


def is_numeric(column: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(column) or any(isinstance(x, Rounded) for x in column[:1])


def headline_case(config: Mapping[str, Any]) -> tuple[int, str]:
    """The emission year and rule that a result is introduced with."""
    rules = config["discount"]
    return config["year"][0], REFERENCE_RULE if REFERENCE_RULE in rules else rules[0]


def describe_run(config: Mapping[str, Any]) -> str:
    parts = [f"model {config['model']}", f"{config['damage']} damages to {config['last_year']}"]
    parts += [config["scenario"]]
    parts += ["best guess only" if config["best_guess"] else f"{config['draws']:,} draws"]
    return ", ".join(filter(None, parts))
