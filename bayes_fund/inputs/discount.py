"""Discounting rules, from texts such as "ramsey:0.03,1"."""

import math
from dataclasses import dataclass

import numpy as np

from bayes_fund.dynamics.discounting import RuleShape
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs.priors import as_number
from bayes_fund.readers.places import WORLD, Places

PAPER_RULES = ("ramsey:0.01,1", "ramsey:0.03,1", "ramsey:0.03,2")
USAGE = {
    "ramsey": "ramsey:TIME_PREFERENCE,RISK_AVERSION[,PLACE], such as ramsey:0.03,1",
    "constant": "constant:RATE, such as constant:0.03",
    "epa": "epa:1.5, epa:2.0 or epa:2.5, then an optional ,PLACE or ,own",
    "equity": "equity:TIME_PREFERENCE,RISK_AVERSION[,PLACE], such as equity:0.015,1.45,USA",
}
# EPA (2023): the near-term rate in %, and its continuous time preference and risk aversion.
EPA = {
    1.5: (0.000091496, 1.016010261),
    2.0: (0.001972641, 1.244459020),
    2.5: (0.004618785, 1.421158057),
}
OWN = "own"
MAX_RATE, MAX_AVERSION = 0.2, 5.0


@dataclass(frozen=True)
class Rule:
    spec: str
    shape: RuleShape
    time_preference: float  # yearly in a chain, otherwise continuous
    risk_aversion: float
    members: np.ndarray  # marks the places whose income a pooled rule follows
    description: str


def _checked(spec: str, rate: float, aversion: float) -> None:
    if rate > MAX_RATE and math.isfinite(rate):
        raise InputError(
            f"In '{spec}', a rate of {rate:g} means {100 * rate:g}% a year. Rates are fractions up "
            f"to {MAX_RATE}: for {rate:g}%, write {rate / 100:g}."
        )
    if not 0 <= rate <= MAX_RATE:
        raise InputError(f"In '{spec}', the rate must lie between 0 and {MAX_RATE}.")
    if not 0 <= aversion <= MAX_AVERSION:
        raise InputError(f"In '{spec}', risk aversion must lie between 0 and {MAX_AVERSION:g}.")


def _epa(spec: str, rate: float, place: str | None, places: Places, net: bool) -> Rule:
    if rate not in EPA:
        raise InputError(f"'{spec}' is not one of EPA's rules. Write {USAGE['epa']}.")
    place = place or (WORLD if net else OWN)
    pooled = place.casefold() != OWN
    pool = places.find(place) if pooled else WORLD
    whose = ("the world’s" if pool == WORLD else f"{pool}’s") if pooled else "each place’s own"
    words = f"EPA’s rule with a near-term rate of {rate:g}%, on {whose} income per head"
    words += " net of damages" if net else " before damages"
    return Rule(spec, RuleShape(False, pooled, pooled, net), *EPA[rate], places.mask(pool), words)


def is_common(rule: Rule) -> bool:
    """Whether a dollar of one year has the same weight in every country."""
    return rule.shape.pooled_growth or not rule.risk_aversion


def for_liabilities(spec: str, liability_growth: str) -> str:
    """The rule for debts between countries, where a run has the rule `spec`."""
    on_own_growth = spec.casefold().startswith("ramsey") and spec.count(",") == 1
    return f"{spec},world" if on_own_growth and liability_growth == "world" else spec


def parse_rule(spec: str, places: Places, epa_income: str = "net") -> Rule:
    """With an `epa_income` of "gross", `epa:2.0` follows each place's own income before damages."""
    spec = spec.strip()
    name, _, rest = spec.partition(":")
    kind = choose("discounting rule", name, USAGE, f"Write one of: {'; '.join(USAGE.values())}.")
    count = 2 if kind in ("ramsey", "equity") else 1
    parts = [part.strip() for part in rest.split(",", count)]
    if len(parts) < count or not all(parts) or (kind == "constant" and len(parts) > 1):
        raise InputError(f"Cannot read the discounting rule '{spec}'. Write {USAGE[kind]}.")
    numbers = [
        as_number(part, f"In '{spec}' ({USAGE[kind]}), each value") for part in parts[:count]
    ]
    pooled = len(parts) > count
    if kind == "epa":
        return _epa(spec, numbers[0], parts[count] if pooled else None, places, epa_income == "net")
    pooled = pooled and not (kind == "ramsey" and parts[count].casefold() == OWN)
    pool = places.find(parts[count]) if pooled else WORLD
    whose = "the world" if pool == WORLD else pool
    growth = f"on {f'the growth of {whose}' if pooled else 'each place’s own growth'}"
    rate, aversion = (*numbers, 0.0)[:2]
    _checked(spec, rate, aversion)
    preferences = f"{100 * rate:g}% time preference and risk aversion {aversion:g}"
    if kind == "equity":
        words = f"equity weights at the income of {whose}, with {preferences}"
        return Rule(
            spec,
            RuleShape(False, False, True),
            math.log1p(rate),
            aversion,
            places.mask(pool),
            words,
        )
    words = f"the Ramsey rule with {preferences}, {growth}"
    words = f"a constant rate of {100 * rate:g}%" if kind == "constant" else words
    return Rule(spec, RuleShape(True, pooled, pooled), rate, aversion, places.mask(pool), words)
