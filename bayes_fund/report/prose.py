"""A result's stored sentences, reworded for a page.

Warnings, notes and assumptions are written for the command line, where a flag or a parameter's name
is what the user types next. A page's reader has no use for those. Rewording them when the page is
made also serves results that an earlier version stored.
"""

import re

from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.errors import InputError
from bayes_fund.inputs import wording
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.priors import declared

# A whole word, and no part of a file's name.
NAME = re.compile(r"(?<![\w/.\\-])([a-z][a-z\d]*(?:_[a-z\d]+)*)(?![\w/\\]|\.\w)")
LEADING_NAMES = re.compile(r"(\w+(?:, \w+)*): ")
NUMBER = r"\d*\.?\d+(?:e-?\d+)?"
RULE = re.compile(
    rf"\b(?:(?:ramsey|equity):{NUMBER},{NUMBER}|(?:epa|constant):{NUMBER})(?:,(?:own|world|[A-Z]\w+))?"
)
FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*)")
CODE = re.compile(rf"{FLAG.pattern}|`|\w\(\)|\bresult\.\w|\w = \"")
SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z`-]|result\.)")
PRIOR = re.compile(r" ~ (\w+)\(([^)]*)\)")
SETTING = re.compile(r"(\w+)\[(.+)\]")
CHANGE = re.compile(r"(.+?): (.*) → (.*)")
# Identifiers that are also everyday words.
EVERYDAY = {"give", "hope", "pooled", "sectoral", "convergence", "posterior"}


def _leading_bodies(text: str) -> str:
    """A warning may start with the bodies that it concerns."""
    start = LEADING_NAMES.match(text)
    names = start[1].split(", ") if start else []
    if not start or not all(name in wording.BODIES | wording.FORMS for name in names):
        return text
    return f"{wording.capitalised(wording.bodies(names))}: {text[start.end() :]}"


def _name(match: re.Match[str]) -> str:
    name = match[1]
    if name in EVERYDAY:
        return match[0]
    if name in wording.BODIES | wording.FORMS:
        return wording.in_sentence(wording.body(name))
    if name in wording.RECIPES:
        return wording.in_sentence(wording.recipe(name))
    if re.fullmatch(r"ssp\d+", name):
        return wording.ssp(name)
    if "_" in name and (name in declared() or name in wording.PARAMETERS):
        return f"“{wording.lowered(wording.parameter(name))}”"
    if "_" in name and name in Options.model_fields:
        return f"“{wording.lowered(wording.topic(name))}”"
    return match[0]


def _prior(match: re.Match[str]) -> str:
    kind, arguments = match[1], dict(x.split("=") for x in match[2].split(", ") if "=" in x)
    if kind == "fitted":
        low, high = arguments["90%"].split("..")
        return f" has a fitted median of {arguments['median']} (90% interval: {low} to {high})"
    if kind == "uniform":
        return f" lies anywhere from {arguments['lower']} to {arguments['upper']}"
    values = ", ".join(f"{name} {value.replace('..', ' to ')}" for name, value in arguments.items())
    return f" has a {kind.replace('_', ' ')} distribution ({values})"


def _rule(spec: str, places: str) -> str:
    try:
        return wording.rule(spec, places)
    except InputError:  # what followed the comma was no place
        rule, _, rest = spec.rpartition(",")
        return f"{wording.rule(rule, places)},{rest}"


def plain(text: str, places: str = "countries") -> str:
    """Without our identifiers, and without any later sentence that only says what to type."""
    first, *later = SENTENCE_END.split(text)
    text = " ".join([first, *(sentence for sentence in later if not CODE.search(sentence))])
    text = PRIOR.sub(_prior, _leading_bodies(text))
    text = RULE.sub(lambda match: _rule(match[0], places), text)
    text = FLAG.sub(lambda match: f"the option “{match[1].replace('-', ' ')}”", text)
    text = NAME.sub(_name, text).replace("`", "")
    text = text.replace("”=", "” = ").replace("keep their posterior", "keep their fitted values")
    if text.startswith("“"):
        return f"“{wording.capitalised(text[1:])}"
    return wording.capitalised(text) if text.startswith("the ") else text


def setting(name: str) -> str:
    """Of a parameter that the user fixed, perhaps for one place."""
    if match := SETTING.fullmatch(name):
        return f"{wording.parameter(match[1])} in {match[2]}"
    return wording.parameter(name)


def remarks(result: SimulatedTables) -> str:
    """A line on what was assumed, and one on what was fixed."""
    fixed = ", ".join(f"{setting(name)} = {x:g}" for name, x in result._interventions.items())
    lines = {"Assumed": plain(result.tree.attrs.get("assumptions", "")), "Fixed": fixed}
    return "\n".join(f"{name}: {words}" for name, words in lines.items() if words)


def _change(text: str, places: str) -> str:
    if not (match := CHANGE.fullmatch(text)):
        return text
    key, *ends = match.groups()
    if key.startswith("priors."):
        return f"{wording.parameter(key.removeprefix('priors.'))}: another prior"
    if key == "discount":
        ends = ["; ".join(wording.rule(x, places) for x in end.split(" and ")) for end in ends]
    before, after = (wording.option_value(key, end) for end in ends)
    return f"{wording.OPTIONS.get(key) or setting(key)}: {before} → {after}"


def changes(text: str, places: str = "countries") -> str:
    """What a step of a comparison moves, from "damage: sectoral → give; ..."."""
    return ". ".join(_change(part, places) for part in text.split("; ")) + "."
