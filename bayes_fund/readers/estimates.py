"""Estimates of the total cost of warming: a built-in set, or the user's table."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bayes_fund.bundled import table
from bayes_fund.errors import InputError, choose, warn
from bayes_fund.readers.choosing.selection import COLUMN, Selection
from bayes_fund.readers.entries import Entries, Reading, read_entries
from bayes_fund.readers.labels.roles import Role
from bayes_fund.readers.labels.subjects import Subject
from bayes_fund.readers.labels.units import MONEY, StatedUnit, objection
from bayes_fund.readers.opening.sheets import Source, name_of
from bayes_fund.readers.words import listed, words

DATASETS = {
    "tol2019": "Tol's 27 estimates, as in the paper",
    "tol2024": "Tol's later 69 estimates, with one unit of weight per study",
    "howard_sterner": "The 21 estimates of Howard and Sterner's preferred regression",
}
# What a header says, for each column of numbers. The first that matches counts.
HEADERS = {
    "weight": r"^weights?$",
    "": r"\b(sd|se|std|error|low|lower|high|upper|min|max|year|method|type|rate)\b",
    "impact_pct_gdp": r"\b(impacts?|damages?|loss(es)?|gdp|welfare|costs?)\b",
    "warming_c": r"\b(warming|temperatures?|temp|gmst|gmt|delta t|[dδ]?t)\b",
}
TEXTS = {
    "study": r"(study|studies|authors?|paper|reference|source|citation)( name)?",
    "method": r"(estimation )?(method|methods|methodology|approach|type)",
}
MIN_ESTIMATES, MAX_ESTIMATES = 5, 5000
SUMMARY_ROWS = {"total", "sum", "mean", "average", "weighted average", "median", "all studies"}
USUAL_WEIGHTS = (0.3, 3.0)  # on average
RANGES = {"warming_c": (-10, 25), "impact_pct_gdp": (-100, 100), "weight": (0, 1e9)}


def _quantity(header: str) -> str:
    return next((name for name, said in HEADERS.items() if re.search(said, words(header))), "")


ESTIMATES = Subject(
    "the columns warming_c and impact_pct_gdp (a loss negative), and may have weight and study",
    lambda header: bool(_quantity(header)) and len(header.split()) < 12,
    bare=("warming_c", "impact_pct_gdp"),
)


def _read(unit: StatedUnit) -> Reading:
    """The factor to °C, to % of GDP with a loss negative, or to a weight."""
    header = unit.labels[0]
    unit = StatedUnit(
        x for x in unit.labels if x.role == Role.UNIT or not x.place.startswith("column")
    )
    name, kind = _quantity(header.text), "percent"
    own = StatedUnit(x for x in unit.labels if x.place in ("the header", "the cell"))
    if name == "weight":
        return Reading(0.01 if own.own("percent") else 1.0, name)
    if name == "warming_c":
        kind, unit = "degrees", own if "c" in header.plain.split() else unit
    sizes = [x.size for x in unit.nearest(kind)]
    foreign = own.own(*MONEY, "mass", "running", "unknown") + (
        own if name == "warming_c" else unit
    ).own(*MONEY, "scale")
    foreign += (
        own.own("percent", "ratio") if name == "warming_c" else own.own("degrees", "doubtful")
    )
    if name != "warming_c" and not unit.own(kind):
        foreign += unit.own("unknown") + ([] if sizes else unit.nearest(*MONEY))
    foreign += [x for x in own.own("ratio") if re.search("deg|°", x.text)]
    foreign = [x for x in foreign if x.text.casefold() not in ("t", "k")]
    fault = objection({f"is not {'°C' if name == 'warming_c' else 'a % of GDP'}": foreign})
    is_loss = (
        re.search(r"\b(damages?|loss(es)?|costs?)\b", header.plain) and "impact" not in header.plain
    )
    # '% share of GDP' is a percentage, so the least size counts.
    return Reading(min(sizes, default=1.0) * (-1 if is_loss else 1), name, fault=fault)


def _columns(table: Entries, selection: Selection) -> dict[str, str]:
    """The header over each quantity. Of several, our own name counts, or the one that was chosen."""
    found = {}
    for name in RANGES:
        held = [x for x in table.labels[COLUMN].unique() if _quantity(x) == name]
        held = [x for x in held if words(x) in selection.values("data")] or held
        held = [x for x in held if words(x) == words(name)] or held
        if len(held) > 1:
            raise InputError(
                f"{table.source} has several columns for {name}: {listed(held, quote="'")}. Choose "
                f"one, for example with {table.option(COLUMN, held[0])}"
            )
        if held:
            found[name] = held[0]
        elif name != "weight":
            columns = listed(table.plan.grid.header, 40)
            raise InputError(f"{table.source} has no column '{name}'. Its columns are: {columns}.")
    return found


def _from_table(source: Source, select: Sequence[str]) -> pd.DataFrame:
    # A choice of column settles one quantity, and must not empty the others.
    rows = [x for x in select if words(x.partition("=")[0]) != COLUMN]
    table = read_entries(source, ESTIMATES, Selection.parse(rows, ["data"]), "data")
    columns = _columns(table, Selection.parse(select, ["data"]))
    cells = table.cells.assign(reading=table.readings(_read))
    cells = cells[table.labels[COLUMN].isin(list(columns.values()))]
    for name, pattern in TEXTS.items():
        given = sorted(
            (x for x in table.labels if re.fullmatch(pattern, words(x))),
            key=lambda x: words(x) != name,
        )
        cells[name] = table.labels[given[0]] if given else ""
    first = table.plan.grid.cells[0].astype(str).to_numpy()[cells.position]
    is_summary = cells.study.where(cells.study != "", first).map(words).isin(SUMMARY_ROWS)
    if is_summary.any():
        warn(
            f"{table.source}: left out, as a summary, row {listed(cells.row[is_summary].astype(str), 30)}."
        )
    cells = table.usable(cells[~is_summary], [cells.row[~is_summary], cells.column[~is_summary]])
    for cell, reading, value in cells[["reading", "value"]].itertuples():
        low, high = RANGES[reading.key]
        if not low <= value <= high:
            raise InputError(f"{table.where(cell)}: {value:g} is outside {low:g} to {high:g}.")
    cells["key"] = [x.key for x in cells.reading]
    data = (
        cells.pivot(index="row", columns="key", values="value")
        .reindex(columns=list(columns))
        .dropna()
    )
    first = cells.drop_duplicates("row").reset_index().set_index("row").loc[data.index]
    studies = first.study.where(first.study != "", "row " + first.index.astype(str))
    alike = data.assign(study=first.study, cell=data.impact_pct_gdp).set_axis(first["index"])
    names = [
        x
        for x in table.named(Role.NAME, Role.SCENARIO, Role.PART, Role.ASIDE)
        if not re.fullmatch("|".join(["model", *TEXTS.values()]), words(x))
    ]
    if names and (way := table.way_on(alike, ["study", "warming_c"], names)):
        warn(
            f"{table.source} has several estimates of one study and warming, and all were used. {way}"
        )
    return data.assign(
        study=studies,
        method=first.method,
        loss_pct=-data.impact_pct_gdp,
        weight=data.get("weight", 1.0),
    ).rename_axis(columns=None)


def _check_weights(data: pd.DataFrame, name: str) -> None:
    """A weight is a precision, and the prior for the scatter is that of an estimate of weight 1."""
    weights, mean = data.weight, data.weight.mean()
    per_study = weights.groupby(data.study).sum()
    if len(per_study) > 1 and np.allclose(per_study, 1, atol=0.02):
        return
    is_shares = np.isclose(weights.sum(), 1, atol=0.02) or (
        np.isclose(weights.sum(), 100, atol=2) and mean > 1.5
    )
    is_equal = weights.nunique() == 1 and mean != 1
    if is_shares or is_equal or not USUAL_WEIGHTS[0] <= mean <= USUAL_WEIGHTS[1]:
        warn(
            f"The weights in {name} sum to {weights.sum():.4g} over {len(data)} estimates, and their "
            "scale changes the fit: an estimate of weight w has 1/w of the variance of an ordinary "
            f"one, whose weight is 1. If they are shares or relative weights, multiply them by "
            f"{1 / mean:.4g}, so that they average 1."
        )


def read_estimates(
    source: Source, select: Sequence[str] = (), weighed: bool = True
) -> pd.DataFrame:
    """`study`, `method`, `warming_c`, `loss_pct` and `weight`, where that weight is above 0.

    Unless the fit is `weighed` by them, the scale of the weights does not matter.
    """
    name = name_of(source)
    is_file = name.casefold() not in DATASETS and (Path(name).suffix or Path(name).exists())
    if is_users := isinstance(source, pd.DataFrame) or is_file:
        data = _from_table(source, select)
    else:
        Selection.parse(select, ())
        dataset = choose(
            "data set", name, DATASETS, f"Give a file, or one of {', '.join(DATASETS)}."
        )
        data = table("damage_estimates").loc[lambda rows: rows.dataset == dataset]
    data = data[data.weight > 0].reindex(
        columns=["study", "warming_c", "loss_pct", "weight", "method"], fill_value=""
    )
    if not MIN_ESTIMATES <= len(data) <= MAX_ESTIMATES:
        raise InputError(
            f"{name} has too {'few' if len(data) < MIN_ESTIMATES else 'many'} estimates: {len(data)} "
            f"with a weight above 0, where a fit takes {MIN_ESTIMATES} to {MAX_ESTIMATES:,}."
        )
    if data.warming_c[data.warming_c > 0].nunique() < 2:
        raise InputError(
            f"{name} has a single warming level above 0 °C, or none, which cannot tell curves "
            "apart. Add estimates at other levels."
        )
    if is_users and weighed:
        _check_weights(data, name)
    if (data.loss_pct < 0).mean() > 0.5:
        warn(
            f"Most impacts in {name} are positive, which means that warming is a gain. If they are "
            "losses, change their sign: a loss is negative as an impact, and positive as a damage."
        )
    if (largest := data.loss_pct.abs().max()) < 1 and data.loss_pct.abs().median() < 0.25:
        warn(
            f"No impact in {name} is above {largest:.2g}% of GDP. If they are fractions, multiply by 100."
        )
    return data.reset_index(drop=True)
