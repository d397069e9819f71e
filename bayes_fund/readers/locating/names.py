"""Which country a name or code means. ISO 3166 and its translations come from `pycountry`."""

import gettext
import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from rapidfuzz.distance import OSA

from bayes_fund.bundled import table
from bayes_fund.readers.words import words

FIELDS = ("name", "official_name", "common_name")
LANGUAGES = "fr es de pt pt_BR it nl pl sv da nb fi cs tr id ru uk ar zh_CN ja ko"
# Publishers' and everyday spellings that neither ISO 3166 nor the rules below give.
SPELLINGS = {
    "ARE": "UAE",
    "BIH": "Bosnia",
    "BRN": "Brunei",
    "CHN": "PRC|CN_X_HK|China except Hong Kong|China (excluding Hong Kong)",
    "CIV": "Ivory Coast",
    "COD": "DRC|Congo-Kinshasa|Zaire|ZAR|RD Congo",
    "COG": "Congo-Brazzaville",
    "CPV": "Cape Verde",
    "DEU": "Germany (until 1990 former territory of the FRG)",
    "FLK": "Falkland Islands",
    "FRO": "Faeroe Islands|Faroes",
    "FSM": "Micronesia (country)",
    "GBR": "UK|Great Britain|Britain",
    "GGY": "Channel Islands",
    "GRC": "EL",
    "HKG": "Hong Kong, China",
    "KGZ": "Kyrgyz Republic",
    "KNA": "St. Kitts",
    "LAO": "Lao",
    "LBY": "Libyan Arab Jamahiriya",
    "MAC": "Macao, China|Macau, China",
    "MAF": "St. Martin (French part)|St. Martin",
    "MKD": "Macedonia|FYROM|TFYR Macedonia|FYR Macedonia|Former Yugoslav Republic of Macedonia",
    "MMR": "Burma|Myanmar (Burma)",
    "NRU": "Naoero",
    "PRI": "Puerto Rico (US)",
    "PRK": "DPRK",
    "PSE": "West Bank and Gaza|West Bank and Gaza Strip|WBG|Palestinian Territories"
    "|Palestinian Territory|Occupied Palestinian Territory|Palestinian Authority",
    "ROU": "ROM",
    "RUS": "Russia",
    "SHN": "St. Helena",
    "SWZ": "Swaziland|Eswatini (Swaziland)",
    "SXM": "Sint Maarten|St. Maarten",
    "TLS": "East Timor|Timor",
    "TUR": "Turkey",
    "TWN": "Chinese Taipei|Taipei, China|Taiwan, China|Republic of China",
    "USA": "U.S.|U.S.A.",
    "VAT": "Holy See|Vatican|Vatican City",
    "VCT": "St. Vincent",
    "VGB": "British Virgin Islands",
    "VIR": "Virgin Islands (U.S.)|United States Virgin Islands",
    "XKX": "XK|KSV|UVK|KOS|XKO|XKS|OWID_KOS|Kosovo (under UNSC res. 1244)|Kosovo (UNSCR 1244)"
    "|Kosovo (under United Nations Security Council Resolution 1244/99)",
}
ABBREVIATIONS = {
    "st": "saint",
    "rep": "republic",
    "eq": "equatorial",
    "n": "north",
    "s": "south",
    "ir": "islamic republic",
    "boliv": "bolivarian",
    "plurin": "plurinational",
    "dem": "democratic",
    "is": "islands",
    "isl": "islands",
    "isds": "islands",
    "dr": "democratic republic",
    "pr": "peoples republic",
    "dpr": "democratic peoples republic",
    "pdr": "peoples democratic republic",
    "ur": "united republic",
}
# Words for a form of state. A name stands without them, unless two countries would then share it.
STYLES = frozenset(
    words(
        "republic democratic peoples kingdom state states sts federal federated federation fed fs "
        "islamic arab bolivarian plurinational rb principality grand duchy commonwealth union "
        "socialist united sultanate hashemite oriental cooperative independent mainland sar "
        "special administrative region province"
    ).split()
)
DEPENDENCIES = re.findall(
    r"\w+",
    "ABW AIA ASM BMU CUW CYM FLK FRO GIB GLP GRL GUF GUM IMN MNP MSR MTQ MYT NCL PRI PYF REU SXM TCA VGB",
)
DIVIDED = {"korea": ("KOR", "PRK"), "congo": ("COG", "COD")}  # the second is the Democratic one


@lru_cache(maxsize=2**15)
def key(name: str) -> str:
    return "".join("saint" if w == "st" else w for w in words(name).split() if w != "the")


def _parts(name: str) -> frozenset[str]:
    """A name's words in any order, with abbreviations spelt out."""
    plain = words(re.sub(r"['’`´]s\b", "s", name))
    plain = re.sub(r"\b(\w) (?=\w\b)", r"\1", plain)  # D.R. is DR
    spelt = " ".join(ABBREVIATIONS.get(word, word) for word in plain.split())
    return frozenset(spelt.split()) - {"the", "of", "and"}


@cache
def spellings() -> dict[str, str]:
    """The ISO3 code for every English spelling of every country, modelled or not."""
    import pycountry

    fields = ("alpha_3", "alpha_2", *FIELDS)
    found = {getattr(c, f, c.alpha_3): c.alpha_3 for c in pycountry.countries for f in fields}
    for row in table("countries").itertuples():
        found |= dict.fromkeys((row.code, row.name, row.name_in_paper), row.code)
    return found | {name: code for code, names in SPELLINGS.items() for name in names.split("|")}


def _unambiguous[Key](pairs: Iterable[tuple[Key, str]]) -> dict[Key, str]:
    found: dict[Key, set[str]] = {}
    for name, code in pairs:
        found.setdefault(name, set()).add(code)
    return {name: codes.pop() for name, codes in found.items() if name and len(codes) == 1}


@cache
def _by_key() -> dict[str, str]:
    return {key(name): code for name, code in spellings().items()}


@cache
def _by_parts() -> tuple[dict[frozenset[str], str], dict[frozenset[str], str]]:
    """With and without the words for a form of state."""
    names = [(_parts(x), code) for x, code in spellings().items() if not x.isupper()]
    cores = [(parts - STYLES, code) for parts, code in names if parts - STYLES != {"america"}]
    return _unambiguous(names), _unambiguous(cores) | {frozenset({"china"}): "CHN"}


def _translations() -> Iterator[tuple[str, str]]:
    import pycountry

    for language in LANGUAGES.split():
        names = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
        for country in pycountry.countries:
            for english in filter(None, (getattr(country, f, "") for f in FIELDS)):
                name = names.gettext(english)
                yield key(name), country.alpha_3
                if country.alpha_3 in ("BOL", "IRN", "MDA", "RUS", "TZA", "VEN"):
                    yield key(re.split(r"[,(]", name)[0]), country.alpha_3


@cache
def _translated() -> dict[str, str]:
    return {x: code for x, code in _unambiguous(_translations()).items() if len(x.encode()) > 3}


@cache
def by_number() -> dict[int, str]:
    """The UN's M49 codes, which for countries are ISO's."""
    import pycountry

    return {int(c.numeric): c.alpha_3 for c in pycountry.countries} | {412: "XKX"}


def english_code(name: str) -> str | None:
    """By a code, or by one of the listed spellings alone."""
    return _by_key().get(key(name))


@lru_cache(maxsize=2**15)
def country_code(name: str) -> str | None:
    if code := english_code(name):
        return code
    if both := re.fullmatch(r"([A-Z]{2,3}) ?[:-] ?(.+)|(.+) [(\[](.+)[)\]]", name[:200]):
        codes = {country_code(part) for part in both.groups() if part}
        if len(codes) == 1 and None not in codes:
            return codes.pop()
    model, _, region = name[:200].rpartition("|")
    if model and not country_code(model):  # as scenario databases write a model's own regions
        return country_code(region)
    if owned := re.fullmatch(
        r"([^,(]+)[,(](.+)", name[:200]
    ):  # 'Aruba, Kingdom of the Netherlands'
        territory, owner = country_code(owned[1].strip()), words(owned[2])
        if territory in DEPENDENCIES and (
            country_code(owner) or re.search("territor|crown", owner)
        ):
            return territory
    name = re.sub(r"(?<=[a-z)]{2}) ?(?:[(\[](?:\d\d?|[a-z])[)\]]|\d\d?/|[¹²³⁴⁵⁶⁷⁸⁹⁰]+)$", "", name)
    parts, (whole, cores) = _parts(name), _by_parts()
    if code := english_code(name) or whole.get(parts):
        return code
    core = parts - STYLES
    if len(core) == 1 and (only := next(iter(core))) in DIVIDED:
        return DIVIDED[only]["democratic" in parts]
    if core == {"yemen"} and parts & {"democratic", "peoples", "arab"}:
        return None  # one of the two former states
    if parts & {"region", "province", "state", "states", "union"} and not parts & {
        *("administrative", "republic", "federated", "fed", "plurinational")
    }:
        return None  # 'India region' is more than India, and 'Niger State' is not Niger
    return cores.get(core) or _translated().get(key(name))


def misspelt(name: str) -> list[str]:
    """A spelling of each country that `name` misses by a slip of the hand."""
    typed = key(name)
    edits = 0 if len(typed) < 4 else 1 if len(typed) < 9 else 2
    names = [x for x in spellings() if not x.isupper() and key(x)[:1] == typed[:1]]
    near = [x for x in names if OSA.distance(typed, key(x)) <= edits]
    return list({spellings()[x]: x for x in reversed(near)}.values())


def suggestion(name: str) -> str:
    """Only where one country alone comes close, so that no suggestion is another country."""
    near = misspelt(name)
    return f" Did you mean '{near[0]}'?" if len(near) == 1 else ""
