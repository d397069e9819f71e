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
from bayes_fund.readers.labels.plan import Role
from bayes_fund.readers.labels.subjects import Subject
from bayes_fund.readers.labels.units import MONEY, StatedUnit, only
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
LOSS = re.compile(r"\b(damages?|loss(es)?|costs?)\b")  # under such a header, a loss is positive
TEXTS = {
    "study": "study studies author authors paper reference citation source",
    "method": "method methods methodology approach type",
}
EXPECTED = (
    "the columns warming_c and impact_pct_gdp (a loss negative), and may have weight and study"
)
MIN_ESTIMATES, MAX_ESTIMATES = 5, 5000
SUMMARY_ROWS = {"total", "sum", "mean", "average", "weighted average", "median", "all studies"}
USUAL_WEIGHTS = (0.3, 3.0)  # on average
RANGES = {"warming_c": (-10, 25), "impact_pct_gdp": (-100, 100), "weight": (0, 1e9)}


def _quantity(header: str) -> str:
    return next((name for name, said in HEADERS.items() if re.search(said, words(header))), "")


def _read(unit: StatedUnit) -> Reading | None:
    """The factor to °C, to % of GDP with a loss negative, or to a weight."""
    header = unit.labels[0]
    name = _quantity(header.text)
    shared = [x for x in unit.labels if not x.is_header and x.place != "the cell"]
    # A study may be called anything, and a unit that all columns share is the impact's.
    unit.drop([x for x in shared if x.role != Role.UNIT and x.place.startswith("column")])
    if name == "weight":
        unit.drop(shared)
        return Reading(0.01 if unit.own("percent") else 1.0, name)
    if name == "warming_c":
        degrees = unit.own("degrees") if "c" in header.plain.split() else unit.nearest("degrees")
        unit.drop(shared)
        unit.refuse(unit.own(*MONEY, "percent", "ratio", "running", "unknown"), "is not °C")
        return Reading(min((x.size for x in degrees), default=1.0), name)
    foreign = unit.own(*MONEY, "mass", "scale", "running", "doubtful")
    foreign += [x for x in unit.own("ratio") if re.search("deg|°", x.text)]
    if not unit.own("percent"):
        foreign += unit.own("unknown") + only(unit.nearest(*MONEY, "percent"), *MONEY)
    unit.refuse(foreign, "is not a % of GDP")
    size = min((x.size for x in unit.nearest("percent")), default=1.0)  # a '% share' is in %
    is_loss = LOSS.search(header.plain) and "impact" not in header.plain
    return Reading(-size if is_loss else size, name) if name else None


def _columns(table: Entries, chosen: list[str]) -> dict[str, str]:
    """The header over each quantity. Of several, the `chosen` one counts, or else our own name."""
    headers, found = table.labels[COLUMN].unique(), {}
    if absent := set(chosen) - set(map(words, headers)):
        raise InputError(
            f"--select: {table.source} has no column '{min(absent)}'. It has: {listed(headers)}."
        )
    for name in RANGES:
        held = [x for x in headers if _quantity(x) == name]
        held = [x for x in held if words(x) in chosen] or held
        held = [x for x in held if words(x) == words(name)] or held
        if len(held) > 1:
            way = f"Choose one, for example with {table.option(COLUMN, held[0])}"
            raise InputError(
                f"{table.source} has several columns for {name}: {listed(held)}. {way}"
            )
        if held:
            found[name] = held[0]
        elif name != "weight":
            columns = listed(table.plan.grid.header, 40)
            raise InputError(f"{table.source} has no column '{name}'. Its columns are: {columns}.")
    return found


def _from_table(source: Source, select: Sequence[str]) -> pd.DataFrame:
    selection = Selection.parse(select, ["data"])
    # A choice of column settles one quantity, and must not empty the others.
    chosen = [words(value) for _, name, value in selection.choices if words(name) == COLUMN]
    selection.choices = [x for x in selection.choices if words(x[1]) != COLUMN]
    subject = Subject(EXPECTED, lambda x: bool(_quantity(x)), bare=("warming_c", "impact_pct_gdp"))
    table = read_entries(source, subject, selection, "data")
    columns, others = (
        _columns(table, chosen),
        table.named(Role.NAME, Role.SCENARIO, Role.PART, Role.ASIDE),
    )
    cells = table.read(_read)[table.labels[COLUMN].isin(list(columns.values()))]
    for name, keys in TEXTS.items():
        given = [
            x for key in keys.split() for x in table.labels if words(x) in (key, f"{key} name")
        ]
        cells[name] = table.labels[given[0]] if given else ""
        others = [x for x in others if x not in given and words(x) != "model"]
    first = table.plan.grid.cells[0].astype(str).to_numpy()[cells.position]
    is_summary = cells.study.where(cells.study != "", first).map(words).isin(SUMMARY_ROWS)
    if is_summary.any():
        rows = listed(cells.row[is_summary].astype(str), 30)
        warn(f"{table.source}: left out, as a summary, row {rows}.")
    cells = table.valued(cells[~is_summary], ["row", "column"], "Give °C, and impacts in % of GDP.")
    for x in cells.itertuples():
        low, high = RANGES[x.key]
        if not low <= x.value <= high:
            raise InputError(f"{table.where(x.Index)}: {x.value:g} is outside {low:g} to {high:g}.")
    values = cells.pivot(index="row", columns="key", values="value").reindex(columns=list(columns))
    data = cells.drop_duplicates("row").join(values.dropna(), on="row", how="inner")
    data["cell"] = data.impact_pct_gdp
    if others and (way := table.way_on(data, ["study", "warming_c"], others)):
        warn(
            f"{table.source} has several estimates of one study and warming, and all were used. {way}"
        )
    data["study"] = data.study.where(data.study != "", "row " + data.row.astype(str))
    return data.assign(loss_pct=-data.impact_pct_gdp, weight=data.get("weight", 1.0))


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
