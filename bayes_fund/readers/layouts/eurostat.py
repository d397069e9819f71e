"""Eurostat's bulk TSV files, the codes of its SDMX-CSV files, and its spreadsheets."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from bayes_fund.readers.labels.plan import Label, PublisherLayout, Role, TablePlan
from bayes_fund.readers.opening.grids import Grid
from bayes_fund.readers.words import words

VARIABLES = {
    "JAN": "population on 1 January",
    "AVG": "average population",
    "FJAN": "female population",
    "MJAN": "male population",
    "POP_NC": "population",
    "B1GQ": "GDP",
    "B1GM": "GDP",
}
UNIT_PARTS = {
    r"CP": "current prices",
    r"PYP": "previous year prices",
    r"CLV\d*": "chain-linked volumes",
    r"PD\d*": "deflator",
    r"PC|PCH|RT": "percent",
    r"HAB": "per capita",
    r"THS": "thousand",
    r"MIO|M(EUR|NAC|PPS)": "million",
    r"NR|PER": "persons",
}
NAMING = ("indic de", "na item", "demographic indicator", "national accounts indicator esa 2010")
FLAGS = re.compile(r"(?<=[\d:])(?: [b-fimnprsuz]{1,4}| ?\([a-z]{1,4}\))?(?: ?@[A-Z])?$")
PACKED = re.compile(r".*\bgeo\b.* time( period)?")


def _needs_reshaping(keys: list[str]) -> bool:
    is_ours = keys[:1] == ["time"] or any(PACKED.fullmatch(key) for key in keys if "geo" in key)
    return is_ours and any(re.fullmatch(r"\d{4}", key) for key in keys)


def _reshape(grid: Grid) -> Grid:
    """One column holds every dimension, with commas between, or just the countries."""
    at = next((k for k, key in enumerate(grid.keys) if PACKED.fullmatch(key)), 0)
    if "\\" not in grid.header[at]:
        legend = grid.cells[0].isin(["Special value", "Special value:", "Available flags:"])
        header = ["geo", *("name" if words(x) == "time" else x for x in grid.header[1:])]
        is_data = (np.cumsum(legend) == 0) & ~grid.cells[0].isin(["GEO (Labels)", "GEO (Codes)"])
        return replace(grid.only(is_data.to_numpy()), header=header)
    names = grid.header[at].split("\\")[0].split(",")
    split = grid.cells[at].astype(str).str.split(",", n=len(names) - 1, expand=True)
    split = split.reindex(columns=range(len(names))).fillna("")
    cells = pd.concat([split, grid.cells.drop(columns=at)], axis=1, ignore_index=True)
    return replace(grid, header=[*names, *grid.header[:at], *grid.header[at + 1 :]], cells=cells)


def _gloss(key: str, text: str) -> str | None:
    code = text.split(":")[0]
    if key.startswith(NAMING):
        return VARIABLES.get(code)
    if key.startswith("unit") and re.fullmatch(r"[A-Z\d_]+", code):
        parts = [
            x for part in code.split("_") for k, x in UNIT_PARTS.items() if re.fullmatch(k, part)
        ]
        return f"{', '.join(parts)} ({code.replace('_PC', '')})" if parts else None
    return None


def _amend(plan: TablePlan) -> None:
    plan.set_roles(Role.NAME, *(key for key in plan.grid.keys if key.startswith(NAMING)))
    plan.no_country = r"(?:[A-Z]{2}[A-Z\d]{1,3}|[A-Z\d]+_\w+)(?::.*)?"  # NUTS regions, and groups
    plan.number = lambda cell: FLAGS.sub("", cell)
    for row in plan.grid.titles:
        cells = list(filter(None, row))
        if len(cells) == 2 and words(cells[0]).startswith(NAMING):
            plan.context.append(Label(Role.NAME, cells[1], f"'{cells[0]}' above the table"))


def _recognises(keys: list[str]) -> bool:
    return any(key == "geo" or key.startswith("geo ") for key in keys)


LAYOUT = PublisherLayout(_recognises, _amend, _gloss, reshape=(_needs_reshaping, _reshape))
