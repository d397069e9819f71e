"""How much of a tonne's cost the horizon cuts off, estimated before the model runs.

The estimate takes a tonne's yearly harm to be a share of the world's planned income, which falls
only as the gas's warming fades. docs/running.md compares it with runs to 2300.
"""

import math
from collections.abc import Sequence

import numpy as np

from bayes_fund.inputs import wording
from bayes_fund.inputs.discount import Rule
from bayes_fund.inputs.options import Options

WHOLE_COST_YEARS = 275  # what a tonne of 2025 gets to 2300, the longest horizon in common use
LARGE_SHARE = 0.25
# Years in which a pulse's warming falls to 1/e: the gas's lifetime (AR6), and for methane the
# ocean's lag as well. That of CO2 and SF6 hardly falls in centuries.
FADING_YEARS = {"CH4": 25.0, "N2O": 110.0}
USUAL_GROWTH = 0.01  # of income per head, for a model that plans none by country


def late_growth(planned: np.ndarray | None) -> tuple[float, float]:
    """The world's yearly growth of population and of income per head, over the plan's last 200 years."""
    if planned is None:
        return 0.0, USUAL_GROWTH
    population, per_head = planned[:, [-201, -1]]
    people, income = population.sum(axis=1), (population * per_head).sum(axis=1)
    of_people = math.log(people[1] / people[0]) / 200
    return of_people, math.log(income[1] / income[0]) / 200 - of_people


def share_cut_off(years_left: int, rule: Rule, gas: str, growth: tuple[float, float]) -> float:
    of_people, per_head = growth
    discount_rate = rule.time_preference + rule.risk_aversion * per_head
    decay = discount_rate - of_people - per_head + 1 / FADING_YEARS.get(gas, math.inf)
    harm = np.exp(-decay * np.arange(WHOLE_COST_YEARS))
    return float(harm[years_left:].sum() / harm.sum())


def about_horizon(
    options: Options, rules: Sequence[Rule], planned: np.ndarray | None, latest: int
) -> list[str]:
    """`latest` is the last year that this model can run to."""
    year, growth = max(options.year), late_growth(planned)
    shares = [share_cut_off(options.last_year - year, rule, options.gas, growth) for rule in rules]
    if max(shares) < LARGE_SHARE:
        return []
    least, most = (5 * round(20 * share) for share in (min(shares), max(shares)))
    text = (
        f"Harm after the horizon, {options.last_year}, is left out. For a tonne emitted in {year}, "
        f"that is roughly {most}% of its cost"
    )
    if least < most:
        worst = wording.rule(rules[int(np.argmax(shares))].spec, options.places)
        text += f" under the most patient rule ({wording.in_sentence(worst)})"
        text += f" and {least}% under the least patient" if least else ""
    text += ", if its harm keeps pace with the world’s income"
    if options.last_year < latest:
        return [f"{text}. A later --last-year, up to {latest}, counts more of it."]
    return [f"{text}. No --last-year can be later."]
