"""Plain words for our identifiers: the one source of labels on pages, figures and in warnings.

CSV files and Python's tables keep the identifiers. A name that is in no table here is a user's own,
such as a folder or an added sector, and is shown as they wrote it.
"""

import re
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

from bayes_fund.readers.places import places_named

POOLED = "pooled"

# Each reads as a name, in a menu or after "under". Those that start with "The" are lowered in a
# sentence by `in_sentence`.
BODIES = {
    POOLED: "All evidence pooled",
    "sectoral": "FUND’s sectors",
    "give": "GIVE’s sectors",
    "sectors2026": "Recent sector studies",
    "coacch": "COACCH’s regional curves",
    "kalkuhl_wenz": "Kalkuhl and Wenz (2020)",
    "burke": "Burke, Hsiang and Miguel (2015)",
    "bma": "The average of fitted curves",
    "bma_study": "The average of curves fitted by study",
    "barrage_nordhaus": "Barrage and Nordhaus (2024)",
    "howard_sterner": "Howard and Sterner (2017)",
    "nordhaus_yang": "Nordhaus and Yang (1996)",
    "weitzman2012": "Weitzman (2012)",
    "tol_linear_elastic": "Tol’s two lines, with an income elasticity",
}
STUDIES = {
    "carleton": "Carleton and others (2022)",
    "bressler": "Bressler and others (2021)",
    "rode": "Rode and others (2024)",
    "moore": "Moore and others (2026)",
    "ciam": "Diaz (2016)",
    "pyciam": "Depsky and others (2023)",
}
FORMS = {
    "tol_parabolic": "Tol’s parabola",
    "weitzman6": "Weitzman’s sixth power",
    "weitzman7": "Weitzman’s seventh power",
    "newbold_marten": "Newbold and Marten’s threshold",
    "nordhaus": "Nordhaus’s square",
    "hope": "Hope’s straight line",
    "ploeg_withagen": "Van der Ploeg and Withagen’s exponential",
    "tol_linear": "Tol’s two lines",
}
ESTIMATES = {
    "tol2019": "Tol’s collection of 2019",
    "tol2024": "Tol’s collection of 2024",
    "howard_sterner": "Howard and Sterner’s preferred sample",
}
POOLINGS = {"none": "Independent estimates", "study": "An error for each study"}
METHODS = {
    "cge": "General equilibrium",
    "econometric": "Econometric",
    "elicitation": "Experts’ guesses",
    "enumerative": "Sectors added up",
    "science": "Natural science",
}
RECIPES = {
    "posterior": "The standard model",
    "posterior_v1": "The standard model of version 0.1.0",
    "posterior_v2": "The standard model of version 0.2.0",
    "give": "The GIVE-like model",
    "give_v2": "The GIVE-like model of version 0.2.0",
    "sectors2026": "The model of recent sector studies",
    "fund39n": "Hwang and Tol’s national FUND",
    "fund39": "FUND 3.9",
}
GASES = {
    "CO2": "Carbon dioxide",
    "CH4": "Methane",
    "N2O": "Nitrous oxide",
    "SF6": "Sulphur hexafluoride",
}
SCENARIOS = {
    "convergence": "Converging incomes",
    "ssp1": "Sustainability (SSP1)",
    "ssp2": "Middle of the road (SSP2)",
    "ssp3": "Regional rivalry (SSP3)",
    "ssp4": "Inequality (SSP4)",
    "ssp5": "Fossil-fuelled development (SSP5)",
}
EMISSIONS = {
    "expected": "Emissions under the climate policy that experts expect",
    "computed": "Emissions without climate policy",
}
INCOME_BASES = {"market": "Market exchange rates", "ppp": "Purchasing power parity"}
# Sectors, groups of parameters and steps of a comparison, where the identifier is not plain enough.
TOPICS = {
    "aggregate": "The whole economy",
    "cardiovascular": "Heart disease",
    "respiratory": "Lung disease",
    "co2_fertilisation": "CO2 fertilisation",
    "dryland": "Lost land",
    "wetland": "Lost wetland",
    "extratropical_storms": "Storms outside the tropics",
    "mortality": "Deaths",
    "output": "Economic output",
    "sea_level_rise": "Sea-level rise",
    "vector_borne": "Vector-borne disease",
    "damage_function": "Damage curve",
    "extrapolation": "Damage curve past its data",
    "growth_effect": "Effect on growth",
    "rffsp_trajectory": "RFF-SP trajectory",
    "evidence": "Choice of evidence",
    "valuation": "Value of life and health",
    "ozone": "Ozone from methane",
    "study": "Choice of study",
    "persistence": "How long an effect on growth lasts",
    "climate_policy": "Future climate policy",
    "start_year": "Observations up to 2024",
    "population_limits": "Limits on the loss of people",
    "tipping": "Tipping points",
    "lost_output": "Lost output is no gain",
    "regional_totals": "Shared by exposure",
}
# Groups of parameters within a sentence, as what is unknown.
UNKNOWNS = {
    "abatement": "the cost of cutting emissions",
    "agriculture": "the effect on farming",
    "biodiversity": "the loss of species",
    "climate_policy": "how much climate policy there will be",
    "climate_response": "how strongly the climate responds",
    "cooling": "the cost of air conditioning",
    "damage_function": "the damage curve",
    "diarrhoea": "the effect on diarrhoea",
    "emission_intensity": "how clean output becomes",
    "evidence": "which body of evidence on damages is right",
    "forests": "the effect on forests",
    "gas_cycles": "how long gases stay in the air",
    "growth": "how fast incomes grow",
    "growth_effect": "the effect of heat on growth",
    "heat_and_cold": "the deaths from heat and cold",
    "heating": "the saving on heating",
    "labour": "the effect of heat on work",
    "mortality": "the deaths from heat and cold",
    "ozone": "the harm from ozone",
    "persistence": "how long lost growth stays lost",
    "population": "how fast populations grow",
    "rffsp_trajectory": "which of RFF’s projections comes true",
    "sea_level": "the cost of a rising sea",
    "storms": "the harm from storms",
    "study": "which of the rival studies is right",
    "tipping_points": "what tipping points, such as permafrost, release",
    "valuation": "the value of life and health",
    "vector_borne": "the spread of vector-borne disease",
    "warming_pattern": "where the warming falls",
    "water": "the effect on water resources",
}
# Parameters that pages name. Any other is its identifier with spaces.
PARAMETERS = {
    "a1": "First coefficient",
    "a2": "Second coefficient",
    "sigma": "Scatter",
    "study_spread": "Error of a study, as a multiple of the scatter",
    "study_of_mortality": "Choice between the studies of deaths",
    "study_of_labour": "Choice between the studies of labour",
    "study_of_coasts": "Choice between the studies of coasts",
    "growth_persistence": "Share of an effect on growth that lasts another year",
}
# The keys of a recipe, as a comparison names them. Any other is its identifier with spaces.
OPTIONS = {
    "abatement": "Cost of cuts",
    "bound": "Cap on a country’s cost",
    "climate": "Climate’s parameters",
    "damage": "Evidence on damages",
    "discount": "Discounting",
    "emission_model": "Emissions per unit of output",
    "epa_income": "Income in EPA’s rule",
    "growth": "Uncertainty of growth",
    "impact_draws": "Damages are drawn",
    "impact_warming": "Damages follow the warming of",
    "last_year": "Horizon",
    "pulse": "The extra tonne",
    "rffsp": "RFF’s projections",
    "scrambles": "Independent sets of draws",
    "sectors": "Added sectors",
    "sobol_dimensions": "Parameters that are spread evenly together",
    "tipping": "Tipping points",
    "valuation": "Losses are valued",
}
CHOICES = {
    "abatement": {"models": "17 detailed models", "dice": "DICE-2023"},
    "climate": {"posterior": "fitted to the record", "prior": "not fitted"},
    "climate_model": {
        "one_box": "FUND’s single layer",
        "two_layer": "two layers, with FUND’s gas cycles",
        "coupled": "two layers, with a coupled carbon cycle",
    },
    "emission_model": {"fund": "FUND’s", "marker": "the scenario’s"},
    "emissions": {"not set": "without climate policy"},
    "epa_income": {"gross": "before damages", "net": "net of damages"},
    "exposure": {"fund": "FUND’s"},
    "extrapolation": {"form": "along the curve", "line": "along a straight line"},
    "growth": {"posterior": "fitted to the record", "fund": "FUND’s"},
    "impact_draws": {"region": "by region", "country": "by country"},
    "impact_warming": {"world": "the world", "region": "the region"},
    "pulse": {"finite": "a second run", "tangent": "a derivative"},
    "regional_totals": {"income": "shared by income", "exposure": "shared by exposure"},
    "sampling": {"sobol": "evenly spread", "random": "independent"},
    "sobol_dimensions": {"ranked": "by a fixed ranking", "fitted": "from a pilot run"},
    "valuation": {"own_run": "on incomes with the tonne", "base_run": "on incomes without it"},
}
SWITCHES = {"True": "yes", "False": "no", "": "none"}
# The first words of labels that are no proper names, and so are lowered within a sentence.
COMMON_STARTS = ("The ", "All ", "Recent ", "Emissions ", "Converging ")
CHANGE_OF_RULE = re.compile(r"(.+) to (\w+\s*:.+)")  # as `compare` pairs them
WITH_ARTICLE = re.compile(
    r"^(United|Bahamas|Comoros|DR|Gambia|Isle|Maldives|Netherlands|Philippines)\b|(Islands|Republic)$"
)
EMISSION_PATH = re.compile(r"ssp(\d)(\d)(\d)")


def spaced(name: str) -> str:
    """An identifier as words: "sea_level" is "Sea level"."""
    text = re.sub(r"\b(co2|ch4|n2o|sf6|so2|gdp)\b", lambda x: x[0].upper(), name.replace("_", " "))
    return capitalised(text)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def lowered(label: str) -> str:
    """A label without proper names, within a sentence. An abbreviation keeps its capitals."""
    return label if label[:2].isupper() else label[:1].lower() + label[1:]


def in_sentence(label: str) -> str:
    """A label of a body, a recipe or emissions, as it stands in the middle of a sentence."""
    return label[0].lower() + label[1:] if label.startswith(COMMON_STARTS) else label


def listed(labels: Iterable[str]) -> str:
    """Such as "A, B and C"; with semicolons where a label has a comma or an "and" of its own."""
    *first, last = labels
    if not first:
        return last
    if any(", " in label or " and " in label for label in (*first, last)):
        return f"{'; '.join(first)}; and {last}"
    return f"{', '.join(first)} and {last}"


def body(name: str) -> str:
    """Of anything that `--damage` takes, and of the pool."""
    return (BODIES | FORMS).get(name, name)


def bodies(names: Iterable[str]) -> str:
    """Several, within a sentence."""
    return listed(in_sentence(body(name)) for name in names)


def estimates(name: str) -> str:
    """Of what `fit-damages --data` takes."""
    return ESTIMATES.get(name.casefold(), "your own table")


def method(name: str) -> str:
    """Of a study that estimates damages."""
    return METHODS.get(name, name)


def study(name: str) -> str:
    return STUDIES[name]


def recipe(name: str) -> str:
    """A user's recipe goes by its file's name: its folder means nothing to a page's reader."""
    if name.casefold().endswith(".toml"):
        return PurePath(name).name
    return RECIPES.get(name.casefold(), name)


def gas(name: str) -> str:
    return GASES[name]


def scenario(name: str) -> str:
    return SCENARIOS[name]


def ssp(name: str) -> str:
    """As the IPCC writes it: "ssp245" is "SSP2-4.5"."""
    path = EMISSION_PATH.fullmatch(name)
    return f"SSP{path[1]}-{path[2]}.{path[3]}" if path else name.upper()


def emissions(name: str) -> str:
    if EMISSION_PATH.fullmatch(name):
        return f"Emissions of {ssp(name)}"
    return EMISSIONS.get(name, name)


def income_basis(name: str) -> str:
    return INCOME_BASES[name]


def topic(name: str) -> str:
    """Of a sector, a group of parameters, or a step of a comparison."""
    return TOPICS.get(name) or spaced(name)


def unknown(group: str) -> str:
    """A group of parameters within a sentence. A user's own stands in quotation marks."""
    return UNKNOWNS.get(group, f"“{topic(group)}”")


def parameter(name: str) -> str:
    return PARAMETERS.get(name) or spaced(name)


def option_value(key: str, value: str) -> str:
    """Of a recipe's key, from the value as text."""
    labels = {"damage": body, "emissions": emissions}
    tables = {"scenario": SCENARIOS, "income_basis": INCOME_BASES, "study": STUDIES} | CHOICES
    named = tables.get(key, {}) | SWITCHES
    if value not in named and key in labels:
        return in_sentence(labels[key](value))
    return " and ".join(named.get(part, part) for part in value.split(" and "))


def setting(config: Mapping[str, Any], with_body: bool = True) -> str:
    """What a result was run with, to follow "it is"."""
    parts = [in_sentence(recipe(config["model"]))]
    if with_body:
        parts.append(f"with damages from {in_sentence(body(config['damage']))}")
    if config["scenario"]:
        parts.append(f"on the scenario “{scenario(config['scenario'])}”")
    size = "at the best guess only" if config["best_guess"] else f"in {config['draws']:,} draws"
    return ", ".join([*parts, size])


def place(name: str) -> str:
    """The name of a country or the world within a sentence: "the Netherlands"."""
    if name == "World":
        return "the world"
    return f"the {name}" if WITH_ARTICLE.search(name) else name


def _whose_income(whose: str, places: str) -> str:
    if whose.casefold() == "own":
        return "each place’s own income"
    known = places_named(places)
    name = known.name(known.find(whose))
    return "the world’s income" if name == "World" else f"the income of {place(name)}"


def rule(spec: str, places: str = "countries") -> str:
    """A checked discounting rule in a few words: "3% time preference, risk aversion 1"."""
    if change := CHANGE_OF_RULE.fullmatch(spec):
        return f"{rule(change[1], places)} in A; {rule(change[2], places)} in B"
    kind, _, rest = spec.partition(":")
    kind = kind.strip().casefold()
    count = 2 if kind in ("ramsey", "equity") else 1
    parts = [part.strip().replace("−", "-") for part in rest.split(",", count)]
    rate = float(parts[0])
    if kind == "constant":
        return f"{100 * rate:g}% constant rate"
    if kind == "epa":
        label = f"US EPA’s {rate:g}% rule"
    else:
        label = f"{100 * rate:g}% time preference, risk aversion {float(parts[1]):g}"
    if kind == "equity":
        label += ", equity weights"
    if len(parts) > count:
        label += f", on {_whose_income(parts[count], places)}"
    return label
