"""How a result shows itself in a notebook: a few lines and a short table."""

from html import escape

import pandas as pd

from bayes_fund.analysis.formats import rounded, with_supported_digits
from bayes_fund.readers.places import WORLD

MOST_ROWS, MOST_COLUMNS = 12, 10
LEFT_TO_THE_SUMMARY = ("code", "sd", "q17", "q83", "unit", "assumptions")


def short_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The world's rows where there are any, with the digits that the draws support."""
    if "code" in rows and (rows.code == WORLD).any():
        rows = rows[rows.code == WORLD]
    rows = rows.head(MOST_ROWS)
    if {"mean", "mcse"} <= set(rows) and rows["mean"].notna().any():
        rows = with_supported_digits(rows)
    rows = rows.dropna(axis="columns", how="all")
    return rows.drop(columns=list(LEFT_TO_THE_SUMMARY), errors="ignore").iloc[:, :MOST_COLUMNS]


def as_html(title: str, lines: list[str], rows: pd.DataFrame) -> str:
    labelled = not pd.api.types.is_integer_dtype(rows.index)
    table = short_table(rows).to_html(index=labelled, float_format=rounded, na_rep="", border=0)
    heading = "<br>".join([f"<b>{escape(title)}</b>", *map(escape, lines)])
    more = "For more, see <code>summary()</code>, <code>figure()</code> and <code>report()</code>."
    # Jupyter would read the text between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{heading}</p>{table}<p>{more}</p></div>'
