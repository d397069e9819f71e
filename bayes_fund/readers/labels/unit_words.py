"""The words of units, each with its kind and size. `units.py` has the grammar that joins them."""

import re
from functools import cache
from typing import NamedTuple

from bayes_fund.readers.labels.plan import Label, Role
from bayes_fund.readers.labels.vocabulary import CONSTANT, CURRENT, PER_HEAD, SCALES, scale_of
from bayes_fund.readers.words import unaccented, words

TON = r"(?:te?|ton(?:ne)?s?|tonnen|toneladas?|tonnellate)"
SCALE = "(?:" + "|".join(x.pattern for x in SCALES) + ")"
EQUIVALENT = r"(?:e|eq\w*|aq\w*)"
# Currencies' codes and names that more often mean something else. In a unit they are unknown words.
NO_CURRENCIES = (
    "all top try cup pen gel mad sos mop bob cop sdg cdf che mark sum real soles sol dollar som usd"
)
# The first that matches counts. A mass is in tonnes, and a rate or a temperature in % or °C.
LEXICON: list[tuple[str, str, float]] = [
    ("skipped", r"(?<!units )of(?! 1 ?000)|(?<=units )of|de|metric|x", 1),
    ("plain", r"\d{4} (?:to )?\d{4}|(?:annual|yearly) and cumulative|by share|delta t|"
     r"(?:table|fig|figure|annex|scope|phase|option|ar) ?\d+", 1),
    ("price year", r"\d{4} prices|prices of \d{4}", 1),
    ("derived", r"\d{4} 100|index|growth|factors?|revenues?|concentrations?|budget|stock|"
     r"[kmgt]?(?:toe|tce|wh)|[mgtpe]j|m3|bcm|\w*btu|pp[mb]v?|barrels?|lit(?:re|er)s?|gallons?", 1),
    ("other gas", rf"non co ?2(?: {EQUIVALENT})?(?: ghgs?)?|other (?:ghgs?|gases)|f gas(?:es)?|"
     r"(?:hfc|pfc|h?cfc)\w*(?: \d+\w*)?|nf3|cf4|c2f6|no[x2]|so[x2]|sul(?:ph|f)ur(?! hexa)|"
     r"[bo]c|black carbon|co(?! 2)|nh3|n?m?vocs?|pm ?(?:10|2 5|25)?", 1),
    ("equivalent", rf"(?:co ?2|carbon dioxide) {EQUIVALENT}|(?:eq|eqv|equiv\w*) co ?2|gwp ?\d*", 1),
    ("CO2", r"co ?2|carbon dioxide", 1),
    ("CH4", r"ch ?4|methane", 1),
    ("N2O", r"n ?2 ?o|nitrous oxide", 1),
    ("SF6", r"sf ?6|sul(?:ph|f)ur hexafluoride", 1),
    ("basket", r"ghgs?|greenhouse(?: gas(?:es)?)?|kyoto(?: gases)?|all gases", 1),
    ("element", rf"as (?:c|carbon|n|nitrogen)|(?:c|carbon) {EQUIVALENT}", 1),
    ("atom", r"c|n|carbon(?! (?:price|tax))|nitrogen", 1),
    ("mass", r"(?:short|us) tons?", 0.90718474),
    ("mass", r"(?:long|imperial) tons?", 1.0160469088),
    ("mass", r"lbs?|pounds?(?! sterling)", 0.45359237e-3),
    ("mass", rf"pg|(?:g|giga|b|bn) ?{TON}", 1e9),
    ("mass", rf"tg|(?:mm|mmm|mega|mio|(?-i:M)) ?{TON}|m{TON}|m tonnes|m t|teragrams?", 1e6),
    ("mass", rf"gg|(?:k|kilo) ?{TON}|gigagrams?", 1e3),
    ("mass", r"kgs?|kilo ?gram(?:me)?s?", 1e-3),
    ("mass", r"(?-i:g)|gram(?:me)?s?", 1e-6),
    ("mass", rf"{TON}|(?-i:Mg)", 1),
    ("word", r"mil(?! millones)|tn", 1),  # a thousand or a million; a tonne or a trillion
    ("scale", r"^mm?$", 1e6),
    ("scale", r"10 4", 1e4),
    ("scale", rf"{SCALE}(?: (?:de )?{SCALE})*", 0),
    ("scale", r"(?:us )?cents?|¢", 0.01),
    ("nominal", rf"{CURRENT.pattern}|current(?= (?:us)?\$)", 1),
    ("constant", CONSTANT.pattern, 1),
    ("US$", r"(?:usd?|u s) ?\$|\$ ?usd?|usd|(?:us|u s|united states) dollars?", 1),
    ("dollar", r"\$|dollars?", 1),
    ("currency", r"[a-z]*\$[a-z]*|[£-¥₠-⃀฿元円]|CURRENCIES|lcu|rmb|renminbi|yuan|kr|kron[eo]r|rs|rp|"
     r"reais|roubles?|sterling|pence|ppp|(?:local|national) currency|"
     r"(?-i:TRY|COP|PEN|GEL|MAD|BOB)(?! \d\d\b)|(?<=price )(?:try|cop|pen|gel|mad)", 1),
    ("percent", r"%|percent(?:age)?|per cent|pct", 1),
    ("percent", r"fraction|share|proportion", 100),
    ("ratio", rf"{PER_HEAD.pattern}|intensity", 1),
    ("running", r"ac?cumul\w+|cumul\w*|cum|cml|kumul\w+|running (?:total|sum)|to date|lifetime", 1),
    ("degrees", r"(?:° |deg(?:rees?)? ?)(?:f|fahrenheit)|fahrenheit|^f$|(?:warming|temp\w*) f$", 1 / 1.8),
    ("degrees", r"(?:°|deg(?:rees?)?)(?: ?c)?|celsius|centigrade|kelvin", 1),
    ("per", r"per|pro|par|por", 1),
    ("slash", r"/", 1),
    ("year", r"(?:19|20)\d\d", 1),
    ("number", r"\d+|of 1 ?000|one|two|three|four|five|ten|hundred|a(?= \w+illion)", 1),
    ("period", r"years?|yr|y|a|an|annum|jahr|ano|p a|pa|annual(?:ly)?|yearly", 1),
    ("grouping", r"the|sector|gas|country|region|scenario|source|measure|site|category", 1),
    ("divisor", r"cap|head|person|pop\w*|gdp|km|ha|day|month|unit", 1),
    ("plain", r"emissions?|emitted|amounts?|quantity|values?|figures|changes?|reductions?|cuts?|"
     r"savings?|saved|avoided|abated|abatement|net|gross|total|fossil|land|use|energy|direct|"
     r"prices?|tax(?:es)?|levy|rates?|costs?|floor|ets|low|high|central|mid|medium|mean|average|"
     r"baseline|projected|planned|units?|and|at|to|all|are|is|notes?|shown|given|expressed|"
     r"warming|temperature|impacts?|damages?|loss(?:es)?|welfare|income|output|global|world", 1),
    ("word", r"\S+", 1),
]  # fmt: skip
# What runs together in 'MtCO2e', 'GtC', 'Mtpa', 'USD2010', 'x1000' and 'EmissionsMt' is set apart.
SPACINGS = {
    "_": " ",
    r"(?i)(co2|ch4|n2o|sf6)": r" \1 ",
    r"(?i)\b((?:mm|[kmg])?t(?=c)|[kmg]t|[kgtp]g)([cn])\b": r"\1 \2",
    r"(?i)\b([kmg]?t)p[ay]\b": r"\1 / yr",
    r"(?<=[A-Za-z$])(?=\d{4})|(?<=\d{3})(?=[A-Za-z$]{2}|[$t])|(?<=[a-z]{2})(?=[A-Z])": " ",
    r"(?<=[A-Za-z]{4})(?=\$)": " ",
    r"([%/°¢-¥₠-⃀฿元円])": r" \1 ",
    r"[^\w$%/°¢-¥₠-⃀฿]": " ",
}


class Term(NamedTuple):
    kind: str
    text: str
    size: float = 1.0
    label: Label = Label(Role.UNIT, "", "")  # in which it stands

    def __str__(self) -> str:
        return f"{self.label.place} says {self.label}, and '{self.text}'"


@cache
def _scanner() -> re.Pattern[str]:
    import pycountry

    names = {x.alpha_3.lower() for x in pycountry.currencies}
    names |= {x.name.split()[-1].lower() for x in pycountry.currencies if x.alpha_3[0] != "X"}
    names = {words(x) for x in names if x.isalpha()} - set(NO_CURRENCIES.split())
    kinds = "|".join(f"(?P<k{k}>{pattern})" for k, (_, pattern, _) in enumerate(LEXICON))
    kinds = kinds.replace("CURRENCIES", f"(?:{'|'.join(sorted(names))})s?")
    return re.compile(rf"(?<!\S)(?:{kinds})(?!\S)", re.IGNORECASE)


def scan(phrase: str) -> list[Term]:
    """Every word of `phrase`, as a term. One that is not in the lexicon is of the kind "word"."""
    phrase = unaccented(phrase)
    for pattern, spaced in SPACINGS.items():
        phrase = re.sub(pattern, spaced, phrase)
    terms = []
    for found in _scanner().finditer(" ".join(phrase.split())):
        kind, _, size = LEXICON[int(str(found.lastgroup)[1:])]
        if kind != "skipped":
            terms.append(Term(kind, found[0], size or scale_of(words(found[0]))))
    return terms
