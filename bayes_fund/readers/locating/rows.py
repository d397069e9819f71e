"""Which country each row of a table is about."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bayes_fund.errors import InputError
from bayes_fund.readers.labels.plan import TablePlan
from bayes_fund.readers.locating import names
from bayes_fund.readers.locating.aggregates import is_aggregate
from bayes_fund.readers.opening.grids import Grid
from bayes_fund.readers.places import GROUPS, countries
from bayes_fund.readers.words import listed, shortened, words

MAX_NAMES = 5_000
NAMES_SHOWN = 200
REGION_TYPE = re.compile(
    r"(?!.*(administrative|country))"
    r"(.*\b((sub ?)?regions?|groups?|groupings?|aggregates?|(sub ?)?continents?)|"
    r"world|label separator|label|special other)"
)
# A name is a region's, not the country's, in a table that has one of these names too.
LOOK_ALIKES = {
    "micronesia": {"polynesia", "melanesia", "954"},
    "nam": {"pao", "cpa", "pas"},  # North America in IIASA's models
    "china": {"china mainland"},  # with Hong Kong, Macau and Taiwan
}


def combinations(codes: list[np.ndarray], rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's index into the distinct combinations of `codes`, and a first row of each."""
    joint = np.zeros(rows, np.int64)
    for column in codes:
        joint = pd.factorize(joint * (int(column.max(initial=0)) + 1) + column)[0]
    return joint, np.flatnonzero(~pd.Series(joint).duplicated().to_numpy())


@dataclass
class Locator:
    """Gathers, over all the sheets of a source, the names that are no modelled country's."""

    left_out: list[str] = field(default_factory=list)
    unknown: dict[str, str] = field(default_factory=dict)  # with where each first stands

    def locate(self, plan: TablePlan, grid: Grid, counts: np.ndarray) -> np.ndarray:
        """Each row's index among the countries, or -1. Only a row that `counts` must be known."""
        columns = [*plan.places, plan.place_type, plan.un_number]
        found = [None if k is None else grid.distinct(k, MAX_NAMES + 1) for k in columns]
        joint, firsts = combinations([x[0] for x in found if x], len(grid.cells))
        if len(firsts) > MAX_NAMES:
            raise InputError(f"{grid.source} names more than the limit of {MAX_NAMES:,} places.")
        rows = [[x[1][x[0][first]] if x else "" for x in found] for first in firsts]
        present = {words(label) for row in rows for label in row}
        regions = {name for name, beside in LOOK_ALIKES.items() if beside & present}
        plain = [row[:-2] for row in rows if words(row[-3]) != "micronesia" or any(row[:-3])]
        if any(names.country_code(label) == "FSM" for row in plain for label in row):
            regions.add("micronesia")
        index = {code: k for k, code in enumerate(countries().codes)}
        located = np.full(len(firsts), -1)
        matters = pd.Series(grid.cells.index[counts]).groupby(joint[counts]).first().to_dict()
        for k, (*labels, kind, number) in enumerate(rows):
            try:
                code = _country(labels, kind, number, regions)
            except InputError as error:
                if k in matters:
                    raise InputError(
                        f"{grid.where(matters[k], plan.places[-1])}: {error}"
                    ) from None
                continue
            if code is None and plan.no_country and re.fullmatch(plan.no_country, labels[0]):
                code = ""
            located[k], label = index.get(code or "", -1), next(filter(None, reversed(labels)), "")
            if k in matters and code is None:
                column = plan.places[labels.index(label)]
                self.unknown.setdefault(label, grid.where(matters[k], column))
            elif k in matters and located[k] < 0:
                self.left_out.append(label)
        return located[joint]

    def check(self) -> None:
        if not self.unknown:
            return
        (name, where), *others = self.unknown.items()
        message = f"{where}: Unknown country '{shortened(name)}'.{names.suggestion(name)}"
        if others:
            more = [
                f"'{shortened(x)}' ({at.rpartition(', column')[0].rpartition(', ')[2]})"
                + names.suggestion(x).replace(" Did you mean", ", perhaps").rstrip("?")
                for x, at in others[:NAMES_SHOWN]
            ]
            rest = f"; and {len(others) - len(more):,} more" if len(others) > len(more) else ""
            message += f" Also unknown: {'; '.join(more)}{rest}."
        raise InputError(
            f"{message} Write a country as in `bayes-fund list countries`, or add a column 'iso3' "
            "of codes. Delete a row that is no country."
        )


def _country(labels: list[str], kind: str, number: str, regions: set[str]) -> str | None:
    """The ISO3 code; "" for what is known to be no country; None for an unknown name."""
    given = [label for label in labels if label]
    digits = re.sub(r"\.0+$|\D", "", number)
    by_number = names.by_number().get(int(digits), "") if 0 < len(digits) < 9 else None
    has_code = len(labels) > 1 and names.english_code(labels[0])
    if REGION_TYPE.fullmatch(words(kind)) or (by_number == "" and not has_code):
        return ""
    if not given:
        if by_number:
            return by_number
        raise InputError("the country is missing. Fill it in on every row.")
    sure = [x for x in given if words(x) not in regions and not x.endswith("+")]
    codes = {code for label in sure if (code := names.country_code(label))}
    if len(codes) > 1:
        raise InputError(
            f"{listed(given, quote="'").replace("', '", "' and '")} are different countries."
        )
    if words(given[-1]) == "north america" and codes == {"NAM"}:
        return ""  # whose codes NA and NAM are Namibia's
    if codes:
        return codes.pop()
    is_group = len(sure) < len(given) or any(is_aggregate(x) or x.upper() in GROUPS for x in given)
    return "" if is_group else by_number
