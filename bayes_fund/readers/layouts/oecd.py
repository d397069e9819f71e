"""The OECD's older downloads: its indicator pages, and OECD.Stat."""

from bayes_fund.readers.labels.plan import PublisherLayout, Role, TablePlan

CODES = {
    ("indicator", "POP"): "population",
    ("indicator", "GDP"): "GDP, current prices",  # that indicator has no other
    ("indicator", "GDPLTFORECAST"): "GDP, constant prices, PPP",
    ("indicator", "REALGDPFORECAST"): "GDP, percent change",
    ("measure", "MLN_PER"): "million persons",
    ("measure", "THND_PER"): "thousand persons",
    ("measure", "USD_CAP"): "per capita",
    ("measure", "AGRWTH"): "percent change",
    ("measure", "PC_POP"): "percent",
}


def _recognises(keys: list[str]) -> bool:
    return "flag codes" in keys


def _amend(plan: TablePlan) -> None:
    header = plan.grid.header
    if "INDICATOR" in header and "MEASURE" in header and "Country" not in header:
        plan.set_roles(Role.PART, "subject")
        return
    # OECD.Stat gives each dimension twice, its code in capitals and then its name.
    plan.roles = {k: role for k, role in plan.roles.items() if not header[k].isupper()}
    plan.roles |= {k: Role.NAME for k, name in enumerate(header) if name == "Transaction"}
    plan.set_roles(Role.UNIT, "powercode")
    plan.set_roles(None, "unit code", "flags", "flag codes", "unit")  # its US Dollar may be at PPP


LAYOUT = PublisherLayout(_recognises, _amend, lambda key, text: CODES.get((key, text)))
