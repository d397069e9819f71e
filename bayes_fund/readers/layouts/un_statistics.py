"""The UN's Statistical Yearbook and UNdata, and FAOSTAT, which is laid out like them."""

from dataclasses import replace

from bayes_fund.readers.labels.plan import PublisherLayout, Role, TablePlan
from bayes_fund.readers.opening.grids import Grid


def _recognises(keys: list[str]) -> bool:
    listed = {"country or area", "m49 code", "area code m49", "area code"}
    return bool(listed & set(keys)) and "value" in keys and bool({"year", "year s"} & set(keys))


def _is_yearbook(keys: list[str]) -> bool:
    return keys[:3] == ["region country area", "", "year"]


def _reshape(grid: Grid) -> Grid:
    """The Yearbook heads its column of numbers, and leaves the names beside it bare."""
    return replace(grid, header=["M49 code", "Country", *grid.header[2:]])


def _amend(plan: TablePlan) -> None:
    plan.un_number = plan.column("m49 code", "area code m49")
    plan.set_roles(Role.NAME, "item")
    plan.set_roles(Role.UNIT, "element")
    plan.set_roles(None, "domain", "flag description")
    if plan.column("variant") is not None:  # from the World Population Prospects
        plan.assume("population in thousands")


LAYOUT = PublisherLayout(_recognises, _amend, reshape=(_is_yearbook, _reshape))
