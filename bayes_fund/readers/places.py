"""Countries, FUND's regions and groups, by any of the names that people use for them."""

import difflib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from bayes_fund.bundled import table
from bayes_fund.errors import InputError, warn
from bayes_fund.readers.locating.aggregates import is_former
from bayes_fund.readers.locating.names import country_code, key, suggestion
from bayes_fund.readers.words import words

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
# FUND's codes of regions that mean something else in the World Bank's tables.
WORLD_BANKS = {"CHI": "the Channel Islands", "MAF": "St. Martin"}
WHOLE_WORLD = ("world", "global", "all countries", "wld", "owid wrl")
REST = re.compile(r"row|rest( of( the)? world)?|(all )?others?( countries)?")


def unknown_place(name: str, groups: Iterable[str] = ()) -> InputError:
    close = difflib.get_close_matches(name.upper(), groups, n=1, cutoff=0.75)
    hint = suggestion(name) or (f" Did you mean '{close[0]}'?" if close else "")
    return InputError(f"Unknown country '{name}'.{hint} See `bayes-fund list countries`.")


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
        groups = {x: tuple(code for code, region in located if region == x) for x in REGIONS}
        groups |= {name: tuple(codes.split()) for name, codes in GROUPS.items()}
        whole = {name: codes for name, codes in groups.items() if set(codes) <= set(self.codes)}
        return {WORLD: self.codes, **whole}

    def find(self, name: str) -> str:
        """The code of a place, a region, a group or the world."""
        known = {key(code): code for code in (*self.groups(), *self.codes)}
        known |= {key(full): code for code, full in REGIONS.items()} | {"world": WORLD}
        if (code := key(name).upper()) in WORLD_BANKS and code not in self.codes:
            warn(
                f"'{name}' was taken for FUND's region {REGIONS[code]}, not for "
                f"{WORLD_BANKS[code]}, as the World Bank uses it. For the region, write its name."
            )
        if key(name) in known:
            return known[key(name)]
        country = country_code(name)
        if country in self.codes:
            return str(country)
        if country or name.upper() in GROUPS:
            raise InputError(
                f"'{name}' is not among this model's {len(self.codes)} places. "
                "See `bayes-fund list countries`."
            )
        raise unknown_place(name, GROUPS)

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
            named = {name: [x] if isinstance(x, str) else x for name, x in groups.items()}
        else:
            for group in [groups] if isinstance(groups, str) else groups:
                label, equals, listed = group.partition("=")
                parts = [x for x in listed.split(";" if ";" in listed else ",") if x.strip()]
                if equals and named.get(label.strip(), parts) != parts:
                    raise InputError(f"Two groups are named '{label.strip()}'. Rename one.")
                named |= {label.strip(): parts} if equals else {self.find(group): [group]}
        resolved = {
            label: tuple(dict.fromkeys(code for name in names for code in self.members(name)))
            for label, names in named.items()
        }
        for label, codes in resolved.items():
            if not codes:
                raise InputError(f"The group '{label}' is empty. Write it as {label}=DNK,SWE.")
            self._check_name(label, codes)
        return resolved

    def _check_name(self, label: str, codes: tuple[str, ...]) -> None:
        """A sum must not be printed under the name of something else."""
        if not label.strip():
            raise InputError("A group needs a name. Write it as Nordics=DNK,SWE.")
        try:
            taken, is_same = self.find(label), set(self.members(label)) == set(codes)
        except InputError:
            taken = country_code(label) or (label.upper() if label.upper() in GROUPS else "")
            is_same = False
        if taken and not is_same:
            raise InputError(
                f"The group '{label}' cannot take that name, which already means "
                f"{self.name(taken)}. Give it another, as in Nordics=DNK,SWE."
            )


@cache
def countries() -> Places:
    data = table("countries")
    return Places(tuple(data.code), tuple(data["name"]), tuple(data.region))


def in_table(name: str) -> str | None:
    """The code of a place in a user's table; "" if the model lacks it, and None if it is unknown."""
    plain = words(name.rpartition("|")[2])
    if plain in WHOLE_WORLD or REST.fullmatch(plain):
        return WORLD
    if re.fullmatch(r"(the )?(eu|european union)( ?27)?( 2020)?", plain):
        return "EU27"
    try:
        return countries().find(name)
    except InputError:
        return "" if country_code(name) or is_former(name) else None


def places_named(kind: str) -> Places:
    """From a recipe's `places`: "countries" or "regions"."""
    regions = Places(tuple(REGIONS), tuple(REGIONS.values()), tuple(REGIONS))
    return countries() if kind == "countries" else regions
