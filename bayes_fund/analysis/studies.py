"""A run's extra deaths, and what each of two rival studies finds."""

import numpy as np
import pandas as pd

from bayes_fund.analysis import statistics, summaries
from bayes_fund.analysis.summaries import Case, Members
from bayes_fund.dynamics.social_cost import DEATHS, LAST_YEAR_OF_DEATHS
from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.inputs.studies import SECTOR_OF

STUDY_KEYS = ["code", "year", "discount", "study"]
DEATH_COLUMNS = ("mean", "mcse", "q05", "q95")
STUDY_COLUMNS = ("mean", "mcse", "q05", "q50", "q95")


def _described(
    case: Case, members: Members, name: str, columns: tuple[str, ...], **at: str
) -> Arrays:
    """The best guess and these statistics of one variable, summed within each draw."""
    best = {"best_guess": case.summed(case.best[name].sel(at).to_numpy(), members)}
    if not case.sampled:
        return best | dict.fromkeys(columns, np.full(len(members), np.nan))
    draws = statistics.bounded(case.draws[name].sel(at).to_numpy().astype(float), None)
    found = statistics.describe(case.summed(draws, members), case.scrambles, quick=True)
    return best | {column: found[column] for column in columns}


def deaths(cases: list[Case], members: Members) -> pd.DataFrame:
    """A row per place and emission year up to 2100. Deaths are not discounted, so any rule serves."""
    by_year = {case.labels["year"]: case for case in cases}
    table = summaries.tabulate(
        list(by_year.values()), members, lambda x: _described(x, members, DEATHS, DEATH_COLUMNS)
    )
    return table[table.year <= LAST_YEAR_OF_DEATHS].drop(columns="discount").reset_index(drop=True)


def _of_study(cases: list[Case], members: Members, study: str) -> pd.DataFrame:
    def columns(case: Case) -> Arrays:
        return _described(case, members, "nscc_study", STUDY_COLUMNS, study=study)

    return summaries.tabulate(cases, members, columns).assign(study=study)


def by_study(cases: list[Case], members: Members) -> pd.DataFrame:
    """A row per place, year, rule and study. Every draw counts, whichever study it took."""
    names = cases[0].best["study"].to_numpy().tolist()
    table = pd.concat(_of_study(cases, members, study) for study in names)
    table = table.sort_index(kind="stable").reset_index(drop=True)
    return table[[*STUDY_KEYS, "best_guess", *STUDY_COLUMNS]]


def with_sectors(rows: pd.DataFrame) -> pd.DataFrame:
    """With the sector of which each row is a study."""
    rows = rows.copy()
    rows.insert(STUDY_KEYS.index("study"), "sector", rows.study.map(SECTOR_OF))
    return rows
