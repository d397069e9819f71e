"""The Penn World Table. Of its five measures of GDP, `rgdpna` is the one for growth over time."""

from bayes_fund.readers.labels.plan import PublisherLayout, TablePlan

OTHERS = ("rgdpe", "rgdpo", "cgdpe", "cgdpo")


def _recognises(keys: list[str]) -> bool:
    return bool({"rgdpna", *OTHERS} & set(keys))


def _amend(plan: TablePlan) -> None:
    gdp = ["rgdpna"] if "rgdpna" in plan.grid.keys else OTHERS[:2]
    plan.name_measures({"pop": "population"} | dict.fromkeys(gdp, "GDP, constant prices, PPP"))
    plan.assume("population in millions")
    plan.set_roles(None, *(key for key in plan.grid.keys if key.startswith(("i ", "currency"))))


LAYOUT = PublisherLayout(_recognises, _amend)
