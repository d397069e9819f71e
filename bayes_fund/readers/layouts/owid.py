"""Our World in Data's charts, whose columns may be long names, short names or annotations."""

from bayes_fund.readers.labels.plan import PublisherLayout, TablePlan


def _recognises(keys: list[str]) -> bool:
    return {"entity", "year"} <= set(keys)


def _amend(plan: TablePlan) -> None:
    keys = plan.grid.keys
    plan.measures = {k: x for k, x in plan.measures.items() if "annotations" not in keys[k]}
    plan.set_roles(None, "continent", "world regions according to owid", "owid region")
    plan.drop_antiquity()


LAYOUT = PublisherLayout(_recognises, _amend)
