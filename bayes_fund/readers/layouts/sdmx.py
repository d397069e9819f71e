"""SDMX-CSV, as the OECD, Eurostat, the ILO and others give it: codes, their names, or both."""

import re

from bayes_fund.readers.labels.plan import PublisherLayout, Role, TablePlan

MULTIPLIERS = {"0": "units", "1": "10^1", "2": "10^2", "3": "thousand", "4": "ten thousand"}
MULTIPLIERS |= {"5": "hundred thousand", "6": "million", "9": "billion", "12": "trillion"}
# From the cross-domain code lists, and those of national accounts.
CODES = {
    "measure": {"POP": "population", "GDP": "GDP", "GDPV": "GDP, constant prices"},
    "transaction": {"B1GQ": "GDP", "B1GQ_POP": "GDP per capita", "POP": "population"},
    "price base": {
        **dict.fromkeys(("V", "VQ"), "current prices"),
        **dict.fromkeys(("L", "LR", "Q", "QR"), "constant prices"),
        **dict.fromkeys(("D", "DR"), "deflator"),
        "Y": "previous year prices",
    },
    "transformation": dict.fromkeys(("G1", "GY", "G4", "GO1", "GOY"), "percent change"),
    "unit measure": {
        "PS": "persons",
        "XDC": "national currency",
        "XDC_PS": "national currency per capita",
        "USD_PS": "dollars per capita",
        "USD_PPP_PS": "dollars per capita, PPP",
        **dict.fromkeys(("PA", "PC", "PT", "PT_POP", "PT_B1GQ", "PP", "GR"), "percent"),
    },
}
ATTRIBUTES = r"structure.*|dataflow|action|last update|obs (status|flag).*|observation status|conf.*|decimals"


def _gloss(key: str, text: str) -> str | None:
    code = text.split(":")[0].removesuffix(".0")
    if key.startswith(("unit mult", "powercode")) and code.isdigit():
        return MULTIPLIERS.get(code, f"10^{code}")
    measure, _, base = code.partition("_")  # B1GQ_V is GDP at current prices
    if measure == "B1GQ" and base in CODES["price base"]:
        return f"GDP, {CODES['price base'][base]}"
    return next((codes.get(code) for name, codes in CODES.items() if key.startswith(name)), None)


def _recognises(keys: list[str]) -> bool:
    return any(key.startswith("obs value") for key in keys)


def _amend(plan: TablePlan) -> None:
    keys = plan.grid.keys
    plan.set_roles(None, *(key for key in keys if re.fullmatch(ATTRIBUTES, key)))
    plan.set_roles(Role.NAME, *(key for key in keys if re.match(r"transaction|measure\b", key)))
    plan.set_roles(Role.UNIT, *(key for key in keys if re.match(r"unit (mult|meas)", key)))
    plan.set_roles(Role.PART, *(key for key in keys if re.fullmatch(r"activity|sector", key)))
    # With names, the OECD adds an empty 'Observation value' after OBS_VALUE.
    first = next(k for k, key in enumerate(keys) if key.startswith("obs value"))
    plan.measures = {k: x for k, x in plan.measures.items() if k == first}


LAYOUT = PublisherLayout(_recognises, _amend, gloss=_gloss)
