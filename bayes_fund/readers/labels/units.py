"""One grammar of units for every table: each word is understood, or quoted in a refusal."""

import re
from collections.abc import Iterable
from functools import lru_cache

from bayes_fund.readers.labels.plan import Label, Role
from bayes_fund.readers.labels.unit_words import Term, scan
from bayes_fund.readers.words import LONGEST

GASES = ("CO2", "CH4", "N2O", "SF6")
MONEY = ("US$", "dollar", "currency")
MEASURES = ("mass", "per mass", *MONEY)
UNIT_KINDS = (*MEASURES, "scale", "ratio", "running", "percent", "nominal", "equivalent")
# What follows one of these words describes the numbers, and need not be understood.
DESCRIBES = re.compile(
    r"(?i)(?<![a-z])(?:from|for|under|with|without|(?:ex|in)cl\w*|relative|compared|against|"
    r"vs|versus|above|since|due)(?![a-z])"
)


def _pair(first: Term, second: Term) -> list[Term]:
    """What two neighbouring terms say together."""
    text, size = f"{first.text} {second.text}", first.size * second.size
    match first.kind, second.kind:
        case "scale", "mass":  # in 'thousand MT', MT is America's metric ton
            return [Term("mass", text, first.size if second.text in ("MT", "mt") else size)]
        case "number" | "amount", "scale" | "mass" | "percent" | "degrees":
            return [Term("amount", text)]  # '5 Mt' is a quantity, and no unit
        case "per" | "slash", "scale":
            return [Term(first.kind, text, size)]
        case "per" | "slash", "mass":
            return [Term("per mass", text, size)]
        case "US$" | "dollar", "mass":
            return [first, Term("per mass", second.text, second.size)]
        case "per" | "slash", "period":
            return [Term("period", text)]
        case "per", "grouping":
            return [Term("plain", text)]
        case ("per", _) | ("slash", "divisor" | "derived" | "ratio"):
            return [Term("ratio", text)]
        case (("mass" | "per mass" | "CO2" | "CH4" | "N2O"), "atom"):
            return [first, Term("element", second.text)]
        case "mass", "CO2":
            return [first, Term("of CO2", text), second]
        case "year", "US$" | "dollar":
            return [Term("price year", first.text), second]
        case "US$" | "dollar" | "constant", "year":
            return [Term("price year", second.text), first]
        case "scale", "word":  # 'millions of homes'
            return [second]
        case "word" | "atom", "dollar" | "per mass":  # 'Jamaican dollars', 'taka per tonne'
            return [Term("unknown", first.text), second]
        case "word", "mass" | "scale" if second.size == 1 or second.text[0] == "1":
            return [Term("unknown", first.text), second]  # it may be a multiple, or a verb
    return [first, second]


def _joined(phrase: str) -> list[Term]:
    terms: list[Term] = []
    for term in scan(phrase):
        if term.kind == "slash" and any(x.kind in MEASURES for x in terms):
            term = Term("per", "/")
        terms.append(term)
        while len(terms) > 1:
            pair = _pair(*terms[-2:])
            is_shorter = len(pair) == 1
            terms[-2:] = pair
            if not is_shorter:
                break
    return terms


def _phrase(phrase: str, role: Role, in_brackets: bool) -> list[Term]:
    """A word that stands within a unit becomes "unknown", and one that may be a unit "doubtful"."""
    core, *rest = DESCRIBES.split(phrase)
    terms, tail = _joined(core), _joined(" ".join(rest))
    kinds = {x.kind for x in terms + tail}
    unclear = ("word", "number", "amount", "divisor") if role == Role.UNIT else ("word", "amount")
    if role == Role.UNIT or (in_brackets and any(x.kind in (*MEASURES, "amount") for x in terms)):
        terms = [Term("unknown", x.text) if x.kind in unclear else x for x in terms]
    elif role == Role.NAME:
        terms = [Term("unknown", x.text) if x.kind == "amount" else x for x in terms]
        if in_brackets or (kinds & {*GASES, "equivalent"} and not rest):
            last = terms if in_brackets else terms[-1:]
            terms += [Term("doubtful", x.text) for x in last if x.kind == "word"]
    elif "amount" in kinds:  # prose that quotes a figure gives no unit, but may name the currency
        return [x for x in terms + tail if x.kind in MONEY]
    elif "word" in kinds and not in_brackets:  # prose, whose passing words count for little
        passing = {"derived", "percent", "other gas"}
        if role != Role.TITLE and not kinds & {*MEASURES, *GASES}:
            passing |= {"ratio", "running", "equivalent"}
        return [x for x in terms + tail if x.kind not in passing]
    return terms + tail


@lru_cache(maxsize=2**14)
def terms_of(text: str, role: Role = Role.NAME) -> tuple[Term, ...]:
    text = re.sub(r"^(\d{4})[.,]0$", r"\1", text[:LONGEST])  # a year from a column of decimals
    text = re.sub(r"https?://\S+|(?<=\d)[,.](?=\d)|(?<=10)(?=[³⁴⁶⁹])", " ", text)
    text = re.sub(r"(?<=\s)([a-z]+) ?(?:\^?[-−]1|⁻¹)(?!\d)", r"/\1", text)  # yr-1
    text = re.sub(r"(?i)(?<=[$d]) ?\((\d{4})\)", r" \1", text)  # US$ (2020)
    text = re.sub(r"(?i)\b(?:price|dollar) year\W+(\d{4})", r"\1 prices", text)
    terms = []
    for k, part in enumerate(re.split(r"[(\[]([^)\]]*)[)\]]?", text)):
        for phrase in re.split(r"(?i)[,;:|]|\bin\b|(?<=\w{4})\. ", part):
            terms += _phrase(phrase, role, in_brackets=k % 2 == 1)
    if role == Role.NAME and terms and re.fullmatch(r"(?i)ton(ne)?s", terms[0].text):
        terms[0] = Term("tonnes", terms[0].text)  # a column's usual name, whatever its unit
    return tuple(terms)


def kinds_in(text: str) -> set[str]:
    return {term.kind for term in terms_of(text)}


def is_unit(text: str) -> bool:
    """Whether `text` is a unit, and nothing else."""
    kinds = {term.kind for term in terms_of(text, Role.UNIT)}
    return "unknown" not in kinds and not kinds.isdisjoint(UNIT_KINDS)


class StatedUnit:
    """The terms of all the labels of a number. Of each kind, the nearest labels count."""

    def __init__(self, labels: Iterable[Label]) -> None:
        self.labels = list(labels)
        self.names = [x for x in self.labels if x.role == Role.NAME]
        self.terms: list[Term] = []
        for label in self.labels:
            self.terms += [
                x._replace(label=label) for x in terms_of(label.gloss or label.text, label.role)
            ]
        self.fault = self.doubt = ""  # the first reason to refuse the number, and to warn of it

    def refuse(self, terms: list[Term], reason: str) -> None:
        """For the first of `terms`, if there is one."""
        if terms and not self.fault:
            self.fault = f"{terms[0]} {reason}."

    def question(self, terms: list[Term], reason: str) -> None:
        if terms and not self.doubt:
            self.doubt = f"{terms[0]} {reason}."

    def drop(self, labels: list[Label]) -> None:
        self.terms = [x for x in self.terms if x.label not in labels]

    def own(self, *kinds: str) -> list[Term]:
        """Those in the number's header, its name or its unit."""
        return [x for x in self.terms if x.kind in kinds and x.label.role <= Role.UNIT]

    def nearest(self, *kinds: str) -> list[Term]:
        found = [x for x in self.terms if x.kind in kinds]
        role = min((x.label.role for x in found), default=Role.UNIT)
        return self.own(*kinds) or [x for x in found if x.label.role == role]

    def unknown(self, *kinds: str) -> list[Term]:
        """The words that are not understood, as far out as the nearest label with one of `kinds`."""
        stated, unknown = self.nearest(*kinds), self.nearest("unknown")
        if not stated:
            return unknown + self.own("doubtful")
        return [x for x in unknown if x.label.role <= max(stated[0].label.role, Role.UNIT)]


def only(terms: list[Term], *kinds: str) -> list[Term]:
    return [x for x in terms if x.kind in kinds]
