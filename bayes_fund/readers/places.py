"""Countries, FUND's regions and groups, by any of the names that people use for them."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from bayes_fund.bundled import table
from bayes_fund.errors import InputError, unknown

WORLD = "WLD"
REGIONS = {
    "USA": "United States",
    "CAN": "Canada",
    "WEU": "Western Europe",
    "JPK": "Japan and South Korea",
    "ANZ": "Australia and New Zealand",
    "EEU": "Central and Eastern Europe",
    "FSU": "Former Soviet Union",
    "MDE": "Middle East",
    "CAM": "Central America",
    "LAM": "South America",
    "SAS": "South Asia",
    "SEA": "Southeast Asia",
    "CHI": "China and its neighbours",
    "MAF": "North Africa",
    "SSA": "Sub-Saharan Africa",
    "SIS": "Small island states",
}
# G20 stands for its 19 member states, without the European and the African Union.
GROUPS = {
    "EU27": "AUT BEL BGR HRV CYP CZE DNK EST FIN FRA DEU GRC HUN IRL ITA LVA LTU LUX MLT NLD POL "
    "PRT ROU SVK SVN ESP SWE",
    "G7": "CAN FRA DEU ITA JPN GBR USA",
    "G20": "ARG AUS BRA CAN CHN FRA DEU IND IDN ITA JPN KOR MEX RUS SAU ZAF TUR GBR USA",
}
# Spellings of the World Bank, the UN and everyday use that ISO 3166 does not have.
SPELLINGS = {
    "BOL": "Plurinational State of Bolivia",
    "CIV": "Ivory Coast",
    "COD": "Congo, Dem. Rep.|Democratic Republic of the Congo|DRC|Congo-Kinshasa|Dem. Rep. Congo",
    "COG": "Congo, Rep.|Congo-Brazzaville",
    "EGY": "Egypt, Arab Rep.",
    "FRO": "Faeroe Islands",
    "FSM": "Micronesia (country)",
    "GBR": "UK|Great Britain|Britain",
    "HKG": "Hong Kong SAR, China|China, Hong Kong SAR|Hong Kong SAR",
    "IRN": "Iran, Islamic Rep.",
    "KOR": "Korea, Rep.|Republic of Korea",
    "LAO": "Lao PDR",
    "MAC": "Macao SAR, China|China, Macao SAR|Macao SAR",
    "MKD": "Macedonia",
    "NLD": "Netherlands (Kingdom of the)",
    "PRI": "Puerto Rico (US)",
    "PSE": "West Bank and Gaza|State of Palestine",
    "TLS": "East Timor",
    "ARE": "UAE",
    "VEN": "Venezuela, RB",
    "XKX": "XK|KSV|OWID_KOS",
    "YEM": "Yemen, Rep.",
    "PRK": "Korea, Dem. People's Rep.|Dem. People's Republic of Korea",
    "SOM": "Somalia, Fed. Rep.",
    "VIR": "Virgin Islands (U.S.)|United States Virgin Islands",
    "MAF": "St. Martin (French part)",
    "GGY": "Channel Islands",
}
WORLD_BANK_AGGREGATES = (
    "AFE AFW ARB CEB CSS EAP EAR EAS ECA ECS EMU EUU FCS HIC HPC IBD IBT IDA IDB IDX INX LAC LCN "
    "LDC LIC LMC LMY LTE MEA MIC MNA NAC OED OSS PRE PSS PST SSF SST TEA TEC TLA TMN TSA TSS UMC"
)
AGGREGATE = re.compile(
    r"\b(world|global|total|sum|wld|income|oecd|eu|euro area|european union|ida|ibrd|small states"
    r"|dividend|countries|not classified|fragile|r\d+\w*|owid|asia|europe|oceania|caribbean"
    r"|middle east|sub saharan)\b|^((north|south|latin|central) )?americas?$|^africa\b"
)


def words(name: str) -> str:
    """Lower-case words, without accents or punctuation."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", plain.casefold().replace("&", " and ")))


def _key(name: str) -> str:
    return "".join("saint" if w == "st" else w for w in words(name).split() if w != "the")


@cache
def _spellings() -> dict[str, str]:
    """The ISO3 code for every spelling of every country, modelled or not."""
    import pycountry

    fields = ("alpha_3", "alpha_2", "name", "official_name", "common_name")
    found = {getattr(c, f, c.alpha_3): c.alpha_3 for c in pycountry.countries for f in fields}
    for row in table("countries").itertuples():
        found |= dict.fromkeys((row.code, row.name, row.name_in_paper), row.code)
    return found | {name: code for code, names in SPELLINGS.items() for name in names.split("|")}


@cache
def _codes() -> dict[str, str]:
    return {_key(name): code for name, code in _spellings().items()}


def country_code(name: str) -> str | None:
    return _codes().get(_key(name))


def is_aggregate(name: str) -> bool:
    codes = (*WORLD_BANK_AGGREGATES.split(), *REGIONS, *GROUPS)
    return name.strip().upper() in codes or bool(AGGREGATE.search(words(name)))


def unknown_place(name: str, more: Iterable[str] = ()) -> InputError:
    names = [spelling for spelling in _spellings() if len(spelling) > 2]
    return unknown("country", name, [*names, *more], "See `bayes-fund list countries`.")


@dataclass(frozen=True)
class Places:
    """The places of one model: the countries, or FUND's regions."""

    codes: tuple[str, ...]
    names: tuple[str, ...]
    regions: tuple[str, ...]

    @property
    def region_index(self) -> np.ndarray:
        return np.array([list(REGIONS).index(region) for region in self.regions])

    def name(self, code: str) -> str:
        names = {WORLD: "World", **REGIONS, **dict(zip(self.codes, self.names, strict=True))}
        return names.get(code, code)

    def groups(self) -> dict[str, tuple[str, ...]]:
        located = list(zip(self.codes, self.regions, strict=True))
        groups = {key: tuple(code for code, region in located if region == key) for key in REGIONS}
        groups |= {key: tuple(codes.split()) for key, codes in GROUPS.items()}
        whole = {key: codes for key, codes in groups.items() if set(codes) <= set(self.codes)}
        return {WORLD: self.codes, **whole}

    def find(self, name: str) -> str:
        """The code of a place, a region, a group or the world."""
        known = {_key(key): key for key in (*self.groups(), *self.codes)}
        known |= {_key(full): key for key, full in REGIONS.items()} | {"world": WORLD}
        if _key(name) in known:
            return known[_key(name)]
        code = country_code(name)
        if code in self.codes:
            return str(code)
        if code or name.upper() in GROUPS:
            raise InputError(
                f"'{name}' is not among this model's {len(self.codes)} places. "
                "See `bayes-fund list countries`."
            )
        raise unknown_place(name, self.groups())

    def members(self, name: str) -> tuple[str, ...]:
        code = self.find(name)
        return (code,) if code in self.codes else self.groups()[code]

    def mask(self, name: str) -> np.ndarray:
        return np.isin(self.codes, self.members(name))

    def resolve_groups(
        self, groups: str | Iterable[str] | Mapping[str, Iterable[str]]
    ) -> dict[str, tuple[str, ...]]:
        """From names such as "EU27", texts such as "Nordics=DNK,SWE", or a mapping."""
        named: dict[str, Iterable[str]] = {}
        if isinstance(groups, Mapping):
            named = {key: [x] if isinstance(x, str) else x for key, x in groups.items()}
        else:
            for group in [groups] if isinstance(groups, str) else groups:
                label, equals, listed = group.partition("=")
                parts = [x for x in listed.split(";" if ";" in listed else ",") if x.strip()]
                named |= {label.strip(): parts} if equals else {self.find(group): [group]}
        resolved = {
            label: tuple(dict.fromkeys(code for name in names for code in self.members(name)))
            for label, names in named.items()
        }
        for label, codes in resolved.items():
            if not codes:
                raise InputError(f"The group '{label}' is empty. Write it as {label}=DNK,SWE.")
        return resolved


@cache
def countries() -> Places:
    data = table("countries")
    return Places(tuple(data.code), tuple(data["name"]), tuple(data.region))


def places_named(kind: str) -> Places:
    """From a recipe's `places`: "countries" or "regions"."""
    regions = Places(tuple(REGIONS), tuple(REGIONS.values()), tuple(REGIONS))
    return countries() if kind == "countries" else regions
