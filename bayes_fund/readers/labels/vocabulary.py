"""What a label's words say of the numbers beside it: what they count, in what unit, at what prices."""

import re
from dataclasses import dataclass
from functools import lru_cache

from bayes_fund.readers.words import LONGEST, words


def _any(pattern: str, unspaced: str = "") -> re.Pattern[str]:
    """Whole words; or `unspaced` anywhere, for scripts that leave no spaces."""
    pattern = pattern.replace("й", "и")  # as `words` leaves it
    return re.compile(rf"\b(?:{pattern})\b" + (f"|{unspaced}" if unspaced else ""))


POPULATION = _any(
    r"pop|popn|populations?|poblacion|populacao|popolazione|\w*bevolkerung\w*|einwohner\w*|"
    r"bevolking|befolkning|ludnosc|населени\w|inhabitants",
    "人口",
)
GDP = _any(
    r"[rn]?gdp|gross domestic product|pib|bip|pil|bbp|pkb|ввп|produit interieur brut|"
    r"produc?to interno bruto|producto interior bruto|bruttoinlandsprodukt|prodotto interno lordo|"
    r"income(?= per (?:head|capita|person))",
    "国内生产总值|国内総生産",
)
MONEY = r"us|u s|usd|dollars?|lcu|local|national|international|intl|int|euros?|eur|ppps?|pps|\w+ currency"
CURRENT = _any(
    rf"nominal\w*|nominaux|current (?:market |basic |year |producer |purchasers? )?(?:prices?|{MONEY})"
    r"|(?<!constant )prices? current|actual prices|"
    r"previous years? (?:s )?prices|(?:not|un) ?(?:\w+ )?adjusted for inflation|"
    r"not (?:inflation adjusted|deflated)|(?:includes?|including|incl) inflation|courants?|"
    r"corrientes|precios actuales|correntes|correnti|(?:jeweilige|laufende)\w* preise\w*|lopende prijzen|"
    r"werkelijke prijzen|lopande priser|biezac\w+|текущи\w+ (?:цен|долл)\w*",
    "现价|名义|名目",
)
CONSTANT = _any(
    r"constant(?! (?:\d{4} )?(?:ppps?|exchange|fertility|mortality))|real|reel|reale[sn]?|"
    r"constant[eo]?s|costanti|konstant\w*|preisbereinigt\w*|chain\w*|verkettet\w*|volumes?|deflated|"
    r"inflation adjusted|adjusted for inflation|fixed prices|\d{4} prices|prices of \d{4}|"
    r"постоянн\w+",
    "不变价|实际|実質",
)
RATE = _any(
    r"percent\w*|per cent|pct|pch|growth|changes?|increase|yoy|y o y|cagr|"
    r"(?<!exchange )(?<!market )(?<!ppp )rates?|previous (?:year|period) 100|croissance|"
    r"crecimiento|crescimento|crescita|\w*wachstum\w*|veranderung\w*|variation|variacion|variacao|"
    r"variazione|taux|tasa|prozent|pourcentage|porcentaje|при?рост\w*|рост\w*",
    "增长|成長率",
)
PER_HEAD = _any(
    r"per (?:capita|cap|head|person|inhabitant|resident|pop|population)"
    r"(?! (?:employed|engaged|in|of working))"
    r"|pc|p c|pcap|percap\w*|capita$|par (?:habitant|tete)|por (?:habitante|persona)|pro (?:kopf|capite)|"
    r"(?:je|pro) einwohner\w*|per (?:hoofd|inwoner|abitante)|на душу",
    "人均|一人当たり",
)
RATIO = _any(
    r"(?<!as )per (?!(?:year|yr|y|a|annum|cent|ppp|mer|country)\b)\w+|deflator|deflateur|deflactor|"
    r"densi\w+|\w*dichte|shares?|ratios?|proportion|gap|price (?:index|level)|conversion|log|ln|"
    r"logarithm\w*|rank\w*|difference|deviation|(?<=gdp )loss(?:es)?"
)
FEMALE = (
    r"females?|wom[ae]n|girls|femmes?|feminin\w*|femenin\w+|mujer(?:es)?|mulheres|"
    r"frauen|weiblich\w*|femmin\w+|donne|vrouwen|женщин\w*"
)
MALE = (
    r"males?|(?<!isle of )m[ae]n|boys|hommes?|masculin\w*|hombres?|homens|manner|mannlich\w*|"
    r"maschi\w*|uomini|mannen|мужчин\w*"
)
SEXES = (_any(FEMALE, "女"), _any(MALE, "男"))
AGES = _any(
    r"aged?s? (?!all\b|total\b|0 plus)(?:\w+ )?\d{1,3}|working age|"
    r"(?:under|over|above|below) \d\d?(?! \d| (?:million|thousand|years of (?!age)|countries))|"
    r"y? ?[1-9]\d? (?:plus|and (?:over|above|older)|years (?:and|or|old))|adults?|children|youth|elderly"
)
AGE_RANGE = re.compile(
    r"(?<!Table )(?<!Figure )(?<!File )"
    r"(?<![\d.\-/])\b[Yy]?\d\d? ?(?:-|–|to|T) ?[1-8]?[49]\b(?![.\-/]\d)"
)
SUBGROUP = _any(
    r"urban\w*|rural\w*|urbaine?|city|cities|slums?|employ\w+|labou?r|active|education|refugees?|"
    r"migrants?|foreign\w*|born|citizens|nationals|poverty|poor"
)
SECTOR = _any(
    r"agricultur\w+|industry|industrial|manufacturing|services|mining|construction|tourism|"
    r"value added|non oil|oil|sector"
)
OTHER_SUBJECTS = _any(
    r"co2|emissions?|life expectancy|energy|gni|gnp|national income|consumption|inflation|cpi|"
    r"exports?|imports?|debt|(?:un)?employment|labou?r force|households?|births|deaths|capital stock"
)
SCALES = {
    _any(r"thousands?|thous|ths|tsd|000s?|1 000s?|1000s?|k$|milliers?|miles|milhares|"
         r"migliaia|tausend\w*|тыс\w*|1e0?3|10 3", "千"): 1e3,
    _any(r"millions?|mn|mln|mio|mill?|millones|milhoes|milioni|millionen|miljoen|млн|"
         r"миллион\w*|1e0?6|10 6", "百万"): 1e6,
    _any(r"billions?|bn|bln|bil|milliards?|milliarden|miliardi|bilhoes|mrd|млрд|1e0?9|10 9", "十亿"): 1e9,
    _any(r"trillions?|tn|trn|1e12|10 12", "万亿"): 1e12,
    _any(r"lakhs?"): 1e5,
    _any(r"crores?"): 1e7,
    re.compile("(?<![百千])万(?!亿)"): 1e4,
    re.compile("(?<![十万])亿"): 1e8,
}  # fmt: skip
MULTIPLES = {
    r"(?:10|tens?)(?: of)? (?:thousand|million|billion|000)": 10,
    r"(?:100|hundreds?)(?: of)? (?:thousand|million|billion|000)": 100,
    r"(?:thousands?|1 ?000)(?: of)? millions?|mil(?:es de)? millones": 1000,
}
DOLLARS = r"(?:us|usd|u s)(?: dollars?)?"
YEAR = r"(?<!\d)((?:19|20)\d\d)(?!\d)"
DOLLAR_YEAR = re.compile(
    rf"\b{DOLLARS} ?{YEAR}|(?:constant|real|chained|in|billions?|millions?|of) {YEAR} {DOLLARS}\b|"
    rf"{YEAR} prices|prices of {YEAR}|constant {YEAR}"
)
# Words that may stand beside "population" and leave it the whole population.
HARMLESS = _any(
    r"total\w*|tot|totl|all|both|sexe?s?|ages?|combined|by|of|the|in|on|at|as|and|for|de|en|la|"
    r"persons?|people|number|count|size|heads?|units?|values?|level|resident|national|country|"
    r"countries|groups|index for|facto|jure|mid|midyear|year|yearly|annual|average|end|"
    r"january|jan|july|1st|\d+|"
    r"estimate[sd]?|est|projections?|projected|proj|forecasts?|historical|history|future|long|run|"
    r"variant|scenario|medium|median|high|low|baseline|central|main|ssp\d?|wpp\d*|un|wb|wdi|imf|"
    r"revision|rev|edition|release|version|v\d|census|official|"
    r"world|bank|with|data|m|k|personnes|personas|habitant\w*|insgesamt|gesamt|总"
)
BEFORE_GDP = re.compile(
    r"(?:(?:real|nominal|total|annual|projected|potential|constant|current|prices?|per capita|pc|"
    r"reales|nominales|ppp|output side|expenditure side|national|historical|baseline|实际|名义|人均) ?)*"
)


@lru_cache(maxsize=2**16)
def spelt(text: str) -> str:
    """As `words`, with signs written out and run-together words apart."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=GDP)(?=[a-zA-Z])", " ", text[:LONGEST])
    text = re.sub(r"(?<=[一-鿿])(?=[A-Za-z])|(?<=[A-Za-z])(?=[一-鿿])", " ", text)
    text = re.sub(r"(?i)\b(r?gdp)(?=pc|percap|ppp)|\b(pop)(?=tot|male|female|dens)", r"\1\2 ", text)
    text = re.sub(
        r"(?i)(?<=[a-z$€)])/ ?(?=cap|head|person|inhab|pop|worker|hour|km|sq)", " per ", text
    )
    text = re.sub(r"(?i)\b(current|constant) ?(?=[$€£])", r"\1 prices ", text)
    return words(re.sub(r"(?<=\d)\+", " plus ", text.replace("%", " percent ")))


@dataclass(frozen=True)
class Says:
    """All that one text says. Nothing here depends on where the text stands."""

    names: str = ""  # "population" or "gdp", if it is a name for that, or for a part or rate of it
    mentions: frozenset[str] = frozenset()
    strange: bool = False  # a population with words that we do not know
    current: bool = False
    constant: bool = False
    rate: bool = False
    ratio: bool = False
    per_head: bool = False
    people: bool = False  # one sex, or some ages
    subgroup: bool = False
    sector: bool = False
    scale: float = 0.0
    dollars: bool = False
    price_year: int = 0
    any_year: int = 0
    ppp: bool = False
    january: bool = False


MUTE = Says()


def scale_of(plain: str) -> float:
    for pattern, multiple in MULTIPLES.items():
        if found := re.search(rf"\b(?:{pattern})s?\b", plain):
            return multiple * scale_of(found[0].split()[-1])
    return next((scale for pattern, scale in SCALES.items() if pattern.search(plain)), 0.0)


def _names(plain: str) -> str:
    if (gdp := GDP.search(plain)) and BEFORE_GDP.fullmatch(plain[: gdp.start()]):
        return "gdp"
    if (people := POPULATION.search(plain)) and not gdp:
        before = plain[: people.start()]
        for pattern in (HARMLESS, SUBGROUP, AGES, *SEXES):
            before = pattern.sub("", before)
        return (
            "" if before.strip() or "of" in plain[: people.start()].split()[-2:] else "population"
        )
    return ""


def _is_strange(plain: str) -> bool:
    for pattern in (POPULATION, *SCALES, *SEXES, HARMLESS):
        plain = pattern.sub("", plain)
    return bool(plain.strip())


@lru_cache(maxsize=2**16)
def says(text: str) -> Says:
    plain = spelt(text)
    if not plain:
        return MUTE
    names, headless = _names(plain), PER_HEAD.sub("", plain)
    dated = DOLLAR_YEAR.search(plain)
    # A span of years, or the base of an index, is no price year.
    years = re.findall(YEAR, re.sub(r"\b\d{4} (?:to )?(?:\d{4}|100)\b", "", plain))
    return Says(
        names=names,
        mentions=frozenset(
            k for k, x in (("gdp", GDP), ("population", POPULATION)) if x.search(plain)
        ),
        strange=names == "population" and _is_strange(plain),
        current=bool(CURRENT.search(plain)),
        constant=bool(CONSTANT.search(CURRENT.sub("", plain))),
        rate=bool(RATE.search(plain)),
        ratio=bool(RATIO.search(headless)),
        per_head=headless != plain,
        people=sum(bool(sex.search(plain)) for sex in SEXES) == 1
        or bool(AGES.search(plain) or AGE_RANGE.search(text[:LONGEST])),
        subgroup=bool(SUBGROUP.search(plain)),
        sector=bool(SECTOR.search(plain)),
        scale=scale_of(plain),
        dollars=bool(re.search(r"\b(?:usd?|u s)(?:\b|\d)", plain)),
        price_year=int(next(filter(None, dated.groups()))) if dated else 0,
        any_year=int(years[0]) if years else 0,
        ppp=bool(re.search(r"ppp|\bppa\b|international|\bintl?\b|purchasing power", plain)),
        january=bool(re.search(r"\bjan(uary)?\b", plain)),
    )
