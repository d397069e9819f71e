"""Why a label rules a series out: current prices, a rate, a ratio, or a part of the whole."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from bayes_fund.readers.labels.plan import Label, Role
from bayes_fund.readers.labels.units import kinds_in
from bayes_fund.readers.labels.vocabulary import (
    AGES,
    CURRENT,
    HARMLESS,
    POPULATION,
    SEXES,
    SUBGROUP,
    says,
)
from bayes_fund.readers.words import words

TOTAL = re.compile(
    r"(sex |age |y )?(t|z|tot|total[est]?|totaal|all|both|btsx|mf|0 plus|0 (99|100) plus|insgesamt|"
    r"gesamt|ensemble|ambos|tous|todos|todas|всего|оба пола|not applicable|n a|s1|999|a|annual|yearly|"
    r"(fe)?males? (and )?(fe)?males?|(wo)?men (and )?(wo)?men|persons|people|national|合计|总计)\b.*|"
)
INFLATION = (
    "includes inflation. Give GDP at constant prices, such as the World Bank's NY.GDP.MKTP.KD."
)
RATE = "is a rate of change or a percentage, not the level of {0}. Give {0} itself."
RATIO = "is a ratio or another measure derived from {0}. Give {0} itself."
PART = "is only a part of the {}. Give the total, adding up the parts if need be."
OTHER = "is not {}."
NOUNS = {"population": "population", "gdp": "GDP"}


@dataclass(frozen=True)
class Fault:
    label: Label
    reason: str

    def __str__(self) -> str:
        return f"{self.label.place}: {self.label} {self.reason}"


def is_level_unit(label: Label) -> bool:
    return bool(label.says.scale or label.says.dollars) and "percent" not in label.plain


def _is_rate(label: Label) -> bool:
    """'GDP (high growth), billion US$' is a level, and so is 'GDP at 2% growth'."""
    scenario = r"\b(high|low|medium|fast|slow|zero|no|green|\d+ percent) growth|climate change"
    return says(re.sub(scenario, "", label.plain)).rate


def own_fault(kind: str, label: Label, chosen: Collection[str]) -> str:
    """What is wrong by a label that belongs to the series' definition."""
    said, noun = label.says, NOUNS[kind]
    if label.role == Role.PART:
        is_total = TOTAL.fullmatch(label.plain) and not said.people
        overruled = words(label.text) in chosen and not (said.people or len(label.plain) < 4)
        return "" if is_total or (overruled and not said.subgroup) else PART.format(noun)
    if _is_rate(label):
        return RATE.format(noun)
    is_foreign = kinds_in(label.gloss or label.text) & {"running", "of CO2", "equivalent"}
    if said.ratio or is_foreign or (kind == "population" and said.per_head):
        return RATIO.format(noun)
    if kind == "gdp":
        bare = re.search(r"\b(current(?! (polic|trend|legisl))|curr?|nom)\b", label.plain)
        bare = None if said.constant else bare
        current = said.current and not (said.constant and "ppp" in CURRENT.findall(label.plain)[0])
        return INFLATION if current or bare else PART.format(noun) if said.sector else ""
    if said.people or said.subgroup:
        return PART.format(noun)
    if said.strange and words(label.text) not in chosen:
        return "may not be the whole population. If it is, choose it with --select, or rename it."
    return ""


def _is_plainly_part(label: Label, is_heading: bool) -> bool:
    """As 'Women' and 'Female population' are, and 'Ministry of Women' is not."""
    rest = re.sub(r"\b(urban|rural|only|years?|y)\b", "", label.plain)
    for pattern in (*SEXES, AGES, POPULATION, HARMLESS):
        rest = pattern.sub("", rest)
    if not rest.strip():
        return True
    beside = re.search(r"\bX population|\bpopulation X$", SUBGROUP.sub("X", label.plain))
    says_who = any(x.search(label.plain) for x in SEXES) or re.search(r"\bage", label.plain)
    return is_heading and bool(beside or (label.says.people and says_who))


def loose_fault(kind: str, label: Label) -> tuple[str, bool]:
    """By any other label: what may be wrong, and whether that is certain."""
    said, noun, plain = label.says, NOUNS[kind], label.plain
    is_heading = label.role == Role.TITLE and (said.names == kind or kind in said.mentions)
    if kind == "population" and (said.people or said.subgroup):
        return PART.format(noun), label.role <= Role.TITLE and _is_plainly_part(label, is_heading)
    if label.role == Role.SCENARIO:
        return "", False
    if said.rate and _is_rate(label) and not is_level_unit(label):
        is_plain = re.search(
            r"percent (change|growth|of)|annual percent|growth rates?|year 100", plain
        )
        return RATE.format(noun), bool(is_plain) and label.role <= Role.TITLE and len(plain) < 60
    if said.ratio and label.role <= Role.TITLE:
        follows = re.search(r"(gdp|product|population) (per|deflator|density|share)\b", plain)
        return RATIO.format(noun), said.names == kind and bool(follows) and len(said.mentions) == 1
    return "", False
