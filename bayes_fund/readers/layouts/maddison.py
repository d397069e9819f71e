"""The Maddison Project Database. In the edition of 2018, `rgdpnapc` is the measure for growth."""

from bayes_fund.readers.labels.plan import PublisherLayout, TablePlan


def _recognises(keys: list[str]) -> bool:
    has_gdp = bool({"gdppc", "rgdpnapc", "cgdppc"} & set(keys))
    return has_gdp and "year" in keys and bool({"pop", "countrycode"} & set(keys))


def _amend(plan: TablePlan) -> None:
    gdp = next(key for key in ("rgdpnapc", "gdppc", "cgdppc") if key in plan.grid.keys)
    plan.name_measures({"pop": "population", gdp: "GDP per capita, constant prices, PPP"})
    plan.assume("population in thousands")
    plan.drop_antiquity()


LAYOUT = PublisherLayout(_recognises, _amend)
