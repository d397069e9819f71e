"""How close national results come to the paper's Tables A and B."""

import numpy as np
import pandas as pd

from bayes_fund.analysis.formats import REFERENCE_RULE
from bayes_fund.bundled import table

SIZEABLE = 0.005  # US$/tCO2; the paper's smaller figures are too coarsely rounded to have a sign


def _national(name: str) -> pd.DataFrame:
    wide = table(name).set_index("code") / 1000
    wide.columns = pd.MultiIndex.from_tuples(
        [name.split() for name in wide], names=[None, "discount"]
    )
    return wide.stack("discount")


def table_a() -> pd.DataFrame:
    """The paper's `best_guess` and `mean` for 2025, in US$/tCO2, by code and discounting rule."""
    return _national("paper_nscc")


def table_b() -> pd.DataFrame:
    """The same for 2100. No reading of the paper was chosen on it."""
    return _national("paper_nscc_2100")


def score(ours: pd.Series, paper: pd.DataFrame, statistic: str = "best_guess") -> pd.DataFrame:
    """A row per rule, for `ours` by code and rule."""
    theirs = paper[statistic].unstack()
    mine = ours.unstack().loc[theirs.index, theirs.columns]
    sizeable = paper.best_guess.unstack()[REFERENCE_RULE].abs() >= SIZEABLE
    return pd.DataFrame(
        {
            "sum": mine.sum(),
            "paper_sum": theirs.sum(),
            "correlation": mine.corrwith(theirs),
            "rank_correlation": mine.rank().corrwith(theirs.rank()),
            "absolute_error": (mine - theirs).abs().sum(),
            "signs_agree": (np.sign(mine) == np.sign(theirs))[sizeable].mean(),
            "countries_signed": int(sizeable.sum()),
        }
    ).rename_axis("discount")
