"""What a series is, from all of its labels together. A label close to the numbers counts most."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from bayes_fund.readers.labels.plan import Label, Role
from bayes_fund.readers.labels.units import StatedUnit
from bayes_fund.readers.labels.vocabulary import HARMLESS, OTHER_SUBJECTS
from bayes_fund.readers.series.faults import (
    INFLATION,
    NOUNS,
    OTHER,
    Fault,
    is_level_unit,
    loose_fault,
    own_fault,
)
from bayes_fund.readers.words import words

UNLABELLED = 2  # the tier of a series that none of its own labels names
PLAIN_POPULATION = re.compile(
    r"(total )?pop(ulation)?( total)?( in)?( (persons|people|thousands?|millions?|billions?))?"
)


@dataclass(frozen=True)
class Unit:
    scale: float = 0.0  # 0 if none is stated
    dollar_year: int = 0  # if in US$ of one year at market rates
    per_head: bool = False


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
    scale = unit.scale or _unit(loose, False).scale
    if kind == "population":
        return Unit(scale)
    year = unit.dollar_year or _unit([*own, *near], False).dollar_year
    is_named = any(x.says.names for x in own)
    per_head = unit.per_head or (
        unit.scale <= 1e3
        and not any("total" in x.plain for x in own)
        and any(
            x.says.per_head and not re.search(r"gdp (and|or) (gdp|per)", x.plain)
            for x in loose
            if x.role <= Role.TITLE or not is_named
        )
    )
    return Unit(scale, year, per_head)


def _ends_in_current(label: Label) -> bool:
    """As in the title 'GDP (billion US$, current)'."""
    is_about = label.says.names == "gdp" or label.says.dollars
    return is_about and bool(re.search(r"(?i)[(,;] ?current ?(?:[),;]|$)", label.text))


def _prices(own: list[Label], loose: list[Label]) -> tuple[bool, Fault | None, str]:
    """Whether prices are constant, by the nearest labels that say; or the fault, or the doubt."""
    if any(x.says.constant or (x.says.dollars and x.says.any_year) for x in own):
        contrary = [x for x in loose if x.role <= Role.TITLE and x.says.current]
        contrary = [x for x in contrary if not x.says.constant]
        if not contrary:
            return True, None, ""
        said = f"{contrary[0].place} says {contrary[0]}"
        return (
            True,
            None,
            f"{said}, but the series' own label says constant prices, and was followed.",
        )
    for role in sorted({x.role for x in loose}):
        level = [x for x in loose if x.role == role]
        current = [x for x in level if x.says.current or _ends_in_current(x)]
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


def _foreign_title(kind: str, loose: list[Label]) -> Label | None:
    """A title that names the other of population and GDP, where none speaks of this one."""
    titles = [x for x in loose if x.role == Role.TITLE]
    if any(kind in x.says.mentions for x in titles):
        return None
    return next((x for x in titles if x.says.names), None)


def _foreign_subject(kind: str, loose: list[Label]) -> str:
    titles = [x for x in loose if x.role == Role.TITLE]
    foreign = [x for x in titles if OTHER_SUBJECTS.search(x.plain)]
    if not foreign or any(kind in x.says.mentions for x in titles):
        return ""
    return f"{foreign[0].place} says {foreign[0]}, but it was read as {NOUNS[kind]}."


def _tier(kind: str, own: list[Label], loose: list[Label]) -> int | None:
    """None if the series is something else."""
    named = [x for x in own if x.says.names == kind]
    if any(x.role == Role.NAME for x in named):
        at_market = any(re.match(r"gdp (mer|constant \d{4} us)\b", x.plain) for x in named)
        return 0 if at_market else 1
    is_other = any(x.says.names and x.role == Role.NAME for x in own)
    if is_other or (not named and any(x.role == Role.NAME or x.says.names for x in own)):
        return None
    return UNLABELLED + 1 if not named and _foreign_title(kind, loose) else UNLABELLED


def interpret(kind: str, labels: Sequence[Label], chosen: Collection[str]) -> Meaning | None:
    """None if the labels name something other than `kind`. `chosen` is what `--select` asked for."""
    own = [x for x in labels if x.role <= Role.UNIT]
    loose = sorted((x for x in labels if x.role > Role.PART), key=lambda x: x.role)
    if (tier := _tier(kind, own, loose)) is None:
        return None
    parts = [x for x in labels if x.role == Role.PART]
    faults = [Fault(x, reason) for x in own + parts if (reason := own_fault(kind, x, chosen))]
    unit, suspicions, constant, doubt = _unit(own, True), [], False, ""
    is_defined = tier < UNLABELLED and any(map(is_level_unit, own))
    for label in loose:
        reason, is_certain = loose_fault(kind, label)
        is_overruled = is_defined and label.role == Role.TITLE and kind == "gdp"
        if reason and is_certain and not is_overruled:
            faults.append(Fault(label, reason))
        elif reason and not (is_defined and kind == "gdp"):
            suspicions.append(Fault(label, reason))
    if kind == "gdp":
        constant, inflation, doubt = _prices(own, loose)
        if inflation:
            faults.append(inflation)
    else:
        unit = replace(unit, dollar_year=0)
        for term in StatedUnit(own).own("unknown"):
            if term.label.role == Role.UNIT and not HARMLESS.fullmatch(words(term.text)):
                suspicions.append(
                    Fault(term.label, f"has a word that is no unit of people: '{term.text}'.")
                )
    if tier >= UNLABELLED:
        doubt = doubt or _foreign_subject(kind, loose)
    if tier > UNLABELLED and (other := _foreign_title(kind, loose)):
        suspicions.insert(0, Fault(other, OTHER.format(NOUNS[kind])))
    hinted = _hinted(kind, unit, own, loose)
    ppp, january = (any(getattr(x.says, name) for x in own) for name in ("ppp", "january"))
    is_plain = any(PLAIN_POPULATION.fullmatch(x.plain) for x in own)
    preference = (not unit.dollar_year, not constant, hinted.per_head, ppp, january, not is_plain)
    wording = HARMLESS.sub("", " ".join(x.plain for x in own)).split()
    identity = f"{preference}"
    if kind == "gdp" and not unit.dollar_year:
        identity += f"{unit.scale} {[x.says.any_year for x in own if x.says.any_year]} {wording}"
    title = ", ".join(dict.fromkeys(x.text for x in own))
    return Meaning(
        tier, title, identity, unit, hinted, constant, preference,
        next(iter(faults), None), next(iter(suspicions), None), doubt,
    )  # fmt: skip
