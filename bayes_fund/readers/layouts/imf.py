"""The IMF's World Economic Outlook, in the layout of its old site and of its data portal."""

from bayes_fund.readers.labels.plan import PublisherLayout, Role, TablePlan

SUBJECTS = {
    "LP": "population",
    "NGDP_R": "GDP, constant prices",
    "NGDP_RPCH": "GDP, constant prices, percent change",
    "NGDPRPC": "GDP per capita, constant prices",
    "NGDPRPPPPC": "GDP per capita, constant prices, PPP",
    "NGDP_D": "GDP deflator",
    **dict.fromkeys(("NGDP", "NGDPD", "NGDP_FY", "PPPGDP"), "GDP, current prices"),
    **dict.fromkeys(("NGDPPC", "NGDPDPC", "PPPPC"), "GDP per capita, current prices"),
}


def _gloss(key: str, text: str) -> str | None:
    """The portal writes a series as IND.NGDP_R.A."""
    parts = text.split(".")
    return SUBJECTS.get(parts[1] if len(parts) == 3 else text)


def _recognises(keys: list[str]) -> bool:
    return bool({"subject descriptor", "weo subject code", "obs measure"} & set(keys))


def _amend(plan: TablePlan) -> None:
    # Its notes tell how each series was made, and name current and constant prices alike.
    kept = ("subject descriptor", "indicator", "units", "unit", "scale", "frequency")
    plan.set_roles(None, *(key for key in plan.grid.keys if key not in kept))
    if plan.column("subject descriptor", "indicator") is None:
        plan.set_roles(Role.NAME, "weo subject code", "series code")


LAYOUT = PublisherLayout(_recognises, _amend, gloss=_gloss, travels=True)
