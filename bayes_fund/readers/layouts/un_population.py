"""The UN's World Population Prospects: its CSV files, its workbooks and its data portal."""

from dataclasses import replace

from bayes_fund.readers.labels.plan import PublisherLayout, Role, TablePlan

NUMBERS = ("locid", "loc id", "location code", "locationid", "country code")
COLUMNS = {
    "poptotal": "total population",
    "pop total": "total population",
    "tpopulation1july": "total population on 1 July",
    "tpopulation1jan": "total population on 1 January",
    "popfemale": "female population",
    "popmale": "male population",
}


def _recognises(keys: list[str]) -> bool:
    by_name = any(key.endswith("country or area") and "region" in key for key in keys)
    return by_name or bool(
        {"locid", "loc id", "locationid", "poptotal", "tpopulation1july"} & set(keys)
    )


def _amend(plan: TablePlan) -> None:
    plan.un_number = plan.column(*NUMBERS)
    if set(COLUMNS) & set(plan.grid.keys):
        plan.name_measures(COLUMNS)
    if plan.column("locid", *COLUMNS) is not None:
        plan.assume("population in thousands")
    plan.set_roles(None, "notes", "indicatorshortname", "estimatetype", "estimatemethod")
    plan.set_roles(Role.NAME, "indicatorname")
    # The line over the columns names the series; those above it, the file and its publisher.
    titles = [x for x in plan.context if x.role == Role.TITLE and x.place == "the title"]
    if plan.year is None and titles and titles[-1].says.names:
        plan.context = [x for x in plan.context if x not in titles]
        plan.context.append(replace(titles[-1], role=Role.NAME))


LAYOUT = PublisherLayout(_recognises, _amend)
