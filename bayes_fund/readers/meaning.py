"""What a series is, from all of its labels together. A label close to the numbers counts most."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from bayes_fund.readers.vocabulary import CURRENT, HARMLESS, SUBGROUP, Says, says, spelt
from bayes_fund.readers.words import shortened, words


class Role(IntEnum):
    NAME = 0  # of the variable, in a column or over the values
    UNIT = 1  # and other details that are part of the series' definition
    PART = 2  # a dimension, such as sex or age, of which only the total is wanted
    SCENARIO = 3
    ASIDE = 4  # any other column
    TITLE = 5  # above the table, or the sheet's name
    NOTE = 6  # in a column of notes, or below the table
    ELSEWHERE = 7  # on another sheet


@dataclass(frozen=True)
class Label:
    role: Role
    text: str  # as the file has it
    place: str  # where in the file, for messages
    gloss: str = ""  # in plain words, if the text is a code

    @property
    def says(self) -> Says:
        return says(self.gloss or self.text)

    @property
    def plain(self) -> str:
        return spelt(self.gloss or self.text)

    def __str__(self) -> str:
        gloss = f" ({self.gloss})" if self.gloss and self.gloss not in self.text else ""
        return f"'{shortened(self.text)}'{gloss}"


@dataclass(frozen=True)
class Unit:
    scale: float = 0.0  # 0 if none is stated
    dollar_year: int = 0  # if in US$ of one year at market rates
    per_head: bool = False


@dataclass(frozen=True)
class Fault:
    label: Label
    reason: str

    def __str__(self) -> str:
        return f"{self.label.place}: {self.label} {self.reason}"


@dataclass(frozen=True)
class Meaning:
    tier: int  # only the lowest that a file has is read
    title: str  # the labels that define it
    identity: str  # equal for the pieces of one series, such as its estimates and projections
    unit: Unit  # by the series' own labels
    hinted: Unit  # with titles and notes too; it holds if the numbers bear it out
    constant: bool  # some label says that prices are constant
    preference: tuple[bool, ...]  # among a country's series, the least is read
    fault: Fault | None = None
    suspicion: Fault | None = None  # from a title or note: a fault if the numbers bear it out
    doubt: str = ""  # for a warning


TOTAL = re.compile(
    r"(sex |age |y )?(t|z|tot|total[est]?|totaal|all|both|btsx|mf|0 plus|0 (99|100) plus|insgesamt|"
    r"gesamt|ensemble|ambos|tous|todos|todas|всего|оба пола|not applicable|n a|s1|999|a|annual|yearly|"
    r"(fe)?males? (and )?(fe)?males?|(wo)?men (and )?(wo)?men|persons|people|national|合计|总计)\b.*|"
)
UNLABELLED = 2
INFLATION = (
    "includes inflation. Give GDP at constant prices, such as the World Bank's NY.GDP.MKTP.KD."
)
RATE = "is a rate of change or a percentage, not the level of {0}. Give {0} itself."
RATIO = "is a ratio or another measure derived from {0}. Give {0} itself."
PART = "is only a part of the {}. Give the total, adding up the parts if need be."
NOUNS = {"population": "population", "gdp": "GDP"}


def _is_level_unit(label: Label) -> bool:
    return bool(label.says.scale or label.says.dollars) and "percent" not in label.plain


def _is_rate(label: Label) -> bool:
    """'GDP (high growth), billion US$' is a level, and so is 'GDP at 2% growth'."""
    scenario = r"\b(high|low|medium|fast|slow|zero|no|green|\d+ percent) growth|climate change"
    return says(re.sub(scenario, "", label.plain)).rate


def _own_fault(kind: str, label: Label, chosen: Collection[str]) -> str:
    """What is wrong by a label that belongs to the series' definition."""
    said, noun = label.says, NOUNS[kind]
    if label.role == Role.PART:
        is_total = TOTAL.fullmatch(label.plain) and not said.people
        overruled = words(label.text) in chosen and not (said.people or len(label.plain) < 4)
        return "" if is_total or (overruled and not said.subgroup) else PART.format(noun)
    if _is_rate(label):
        return RATE.format(noun)
    if said.ratio or (kind == "population" and said.per_head):
        return RATIO.format(noun)
    if kind == "gdp":
        bare = re.search(r"\bcurrent\b(?! (polic|trend|legisl))", label.plain) and not said.constant
        current = said.current and not (said.constant and "ppp" in CURRENT.findall(label.plain)[0])
        return INFLATION if current or bare else PART.format(noun) if said.sector else ""
    if said.people or said.subgroup:
        return PART.format(noun)
    if said.strange and words(label.text) not in chosen:
        return "may not be the whole population. If it is, choose it with --select, or rename it."
    return ""


def _loose_fault(kind: str, label: Label) -> tuple[str, bool]:
    """By any other label: what may be wrong, and whether that is certain."""
    said, noun, plain = label.says, NOUNS[kind], label.plain
    is_heading = label.role == Role.TITLE and (said.names == kind or kind in said.mentions)
    if kind == "population" and (said.people or said.subgroup):
        is_bare = label.role <= Role.TITLE and len(plain.split()) <= 2 and not said.subgroup
        is_bare |= label.role <= Role.TITLE and plain in ("urban", "rural")
        beside = re.search(r"\bX population|\bpopulation X$", SUBGROUP.sub("X", plain))
        return PART.format(noun), is_bare or (is_heading and bool(said.people or beside))
    if label.role == Role.SCENARIO:
        return "", False
    if said.rate and _is_rate(label) and not _is_level_unit(label):
        is_plain = re.search(
            r"percent (change|growth|of)|annual percent|growth rates?|year 100", plain
        )
        return RATE.format(noun), bool(is_plain) and label.role <= Role.TITLE and len(plain) < 60
    if said.ratio and label.role <= Role.TITLE:
        follows = re.search(r"(gdp|product|population) (per|deflator|density|share)\b", plain)
        return RATIO.format(noun), said.names == kind and bool(follows) and len(said.mentions) == 1
    return "", False


def _unit(labels: Sequence[Label], is_own: bool) -> Unit:
    said = [label.says for label in labels]
    years = [x.price_year for x in said] + [x.any_year for x in said if is_own]
    at_market = any(x.dollars for x in said) and not any(x.ppp for x in said)
    return Unit(
        next((x.scale for x in said if x.scale), 0.0),
        next(filter(None, years), 0) if at_market else 0,
        any(x.per_head for x in said),
    )


def _hinted(kind: str, unit: Unit, own: list[Label], loose: list[Label]) -> Unit:
    """What the series' own labels leave open, titles and notes may say."""
    other = "gdp" if kind == "population" else "population"
    loose = [x for x in loose if x.role != Role.SCENARIO and x.says.mentions != {other}]
    has_unit = any(x.role == Role.UNIT for x in own)
    near = [x for x in loose if x.role < Role.ELSEWHERE and not has_unit]
    scale = unit.scale or _unit([] if has_unit and kind == "population" else loose, False).scale
    if kind == "population":
        return Unit(scale)
    year = unit.dollar_year or _unit([*own, *near], False).dollar_year
    is_named = any(x.says.names for x in own)
    per_head = unit.per_head or (
        not unit.scale
        and any(
            x.says.per_head and not re.search(r"gdp (and|or) (gdp|per)", x.plain)
            for x in loose
            if x.role <= Role.TITLE or not is_named
        )
    )
    return Unit(scale, year, per_head)


def _prices(own: list[Label], loose: list[Label]) -> tuple[bool, Fault | None, str]:
    """Whether prices are constant, by the nearest labels that say; or the fault, or the doubt."""
    if any(x.says.constant or (x.says.dollars and x.says.any_year) for x in own):
        contrary = [x for x in loose if x.role <= Role.TITLE and x.says.current]
        contrary = [x for x in contrary if not x.says.constant]
        doubt = contrary and f"{contrary[0].place} says {contrary[0]}, but the series' own label"
        return True, None, f"{doubt} says constant prices, and was followed." if doubt else ""
    for role in sorted({x.role for x in loose}):
        level = [x for x in loose if x.role == role]
        current = [x for x in level if x.says.current]
        pure = [x for x in level if not x.says.current and x.says.constant]
        constant = [x for x in level if x.says.constant or x.says.price_year]
        if current and not pure and not current[0].says.constant:
            return False, Fault(current[0], INFLATION), ""
        if current:
            return False, None, (
                f"{current[0].place} says {current[0]}, and constant prices are named too. It was "
                "read as constant prices: at current prices, inflation would count as growth."
            )  # fmt: skip
        if constant:
            return True, None, ""
    return False, None, ""


def _tier(kind: str, own: list[Label], loose: list[Label]) -> int | None:
    """None if the series is something else."""
    named = [x for x in own if x.says.names == kind]
    if any(x.says.names not in ("", kind) for x in own if x.role == Role.NAME):
        return None
    if any(x.role == Role.NAME for x in named):
        at_market = any(re.match(r"gdp (mer|constant \d{4} us)\b", x.plain) for x in named)
        return 0 if at_market else 1
    if not named and any(x.role == Role.NAME or x.says.names for x in own):
        return None
    titled = {name for x in loose if x.role == Role.TITLE for name in x.says.mentions}
    if titled and kind not in titled and not named:
        return None
    return UNLABELLED


def interpret(kind: str, labels: Sequence[Label], chosen: Collection[str]) -> Meaning | None:
    """None if the labels name something other than `kind`. `chosen` is what `--select` asked for."""
    own = [x for x in labels if x.role <= Role.UNIT]
    loose = sorted((x for x in labels if x.role > Role.PART), key=lambda x: x.role)
    if (tier := _tier(kind, own, loose)) is None:
        return None
    parts = [x for x in labels if x.role == Role.PART]
    faults = [Fault(x, reason) for x in own + parts if (reason := _own_fault(kind, x, chosen))]
    unit, suspicions, constant, doubt = _unit(own, True), [], False, ""
    is_defined = tier < UNLABELLED and any(map(_is_level_unit, own))
    for label in loose:
        reason, is_certain = _loose_fault(kind, label)
        if (
            reason
            and is_certain
            and not (is_defined and label.role == Role.TITLE and kind == "gdp")
        ):
            faults.append(Fault(label, reason))
        elif reason and not (is_defined and kind == "gdp"):
            suspicions.append(Fault(label, reason))
    if kind == "gdp":
        constant, inflation, doubt = _prices(own, loose)
        faults += [inflation] if inflation else []
    else:
        unit = replace(unit, dollar_year=0)
    hinted = _hinted(kind, unit, own, loose)
    ppp, january = (any(getattr(x.says, name) for x in own) for name in ("ppp", "january"))
    preference = (not unit.dollar_year, not constant, hinted.per_head, ppp, january)
    wording = HARMLESS.sub("", " ".join(x.plain for x in own)).split()
    identity = f"{january}" if kind == "population" else f"{preference}"
    if kind == "gdp" and not unit.dollar_year:
        identity += f"{unit.scale} {[x.says.any_year for x in own if x.says.any_year]} {wording}"
    title = ", ".join(dict.fromkeys(x.text for x in own))
    return Meaning(
        tier, title, identity, unit, hinted, constant, preference,
        next(iter(faults), None), next(iter(suspicions), None), doubt,
    )  # fmt: skip
