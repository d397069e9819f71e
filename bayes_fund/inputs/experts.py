"""The discounting that 173 economists chose (Drupp, Freeman, Groom and Nesje 2018)."""

import numpy as np
import pandas as pd

from bayes_fund.bundled import table


def _ramsey(time_preference_pct: float, risk_aversion: float) -> str:
    return f"ramsey:{time_preference_pct / 100:g},{risk_aversion:g}"


def expert_rules() -> pd.Series:
    """How many economists chose each rule. Their answers heap, so no smooth distribution fits."""
    pairs = table("expert_discounting")
    rules = list(map(_ramsey, pairs.time_preference_pct, pairs.risk_aversion))
    return pd.Series(pairs.experts.to_numpy(), rules)


def median_rule() -> str:
    """The median time preference with the median risk aversion. It is among `expert_rules`."""
    pairs = table("expert_discounting")
    answers = np.repeat(pairs[["time_preference_pct", "risk_aversion"]], pairs.experts, axis=0)
    return _ramsey(*np.median(answers, axis=0))
