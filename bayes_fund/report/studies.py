"""What a run's report and printout say of rival studies and of deaths."""

from typing import Any

import pandas as pd

from bayes_fund.analysis.formats import headline_case, with_supported_digits
from bayes_fund.analysis.run import RunTables
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD
from bayes_fund.report.text import aligned

LEADERS = 5
MIXTURE = "In this run"


def _central(result: RunTables) -> str:
    return "best_guess" if result.config["best_guess"] else "mean"


def beside_mixture(result: RunTables) -> pd.DataFrame:
    """For the world in the leading case: each sector's two studies, then what the run made of them.

    `total` is the cost of all sectors if that row is taken.
    """
    year, rule = headline_case(result.config)
    at, central = pd.DataFrame([{"code": WORLD, "year": year, "discount": rule}]), _central(result)
    sectors = result._sector_summary.merge(at).set_index("sector", drop=False)
    parts = []
    for sector, rivals in result.studies().merge(at).groupby("sector", sort=False):
        rows = pd.concat([rivals, sectors.loc[[sector]].assign(study=MIXTURE)])
        parts.append(rows.assign(total=rows[central] + sectors[central].drop(sector).sum()))
    return with_supported_digits(pd.concat(parts, ignore_index=True))


def _most_deaths(result: RunTables, year: int) -> pd.DataFrame | None:
    if not result._has_deaths:
        return None
    rows = result.deaths()
    rows = rows[rows.year == year].set_index("code", drop=False)
    if rows.empty:
        return None
    leaders = rows[_central(result)].drop(WORLD).nlargest(LEADERS).index
    rows = rows.loc[[WORLD, *leaders]]
    return with_supported_digits(rows.assign(name=rows.code.map(result._places.name)))


def context(result: RunTables) -> dict[str, Any]:
    """For `templates/studies.html`."""
    rows = None
    if result._has_studies:
        rows = beside_mixture(result)
        rows["sector"] = rows.sector.map(wording.topic)
        rows["study"] = [x if x == MIXTURE else wording.study(x) for x in rows.study]
    return {
        "studies": rows,
        "deaths": _most_deaths(result, headline_case(result.config)[0]),
        "equivalent_deaths": result._has_equivalent_deaths,
    }


def printed(result: RunTables) -> list[str]:
    if not result._has_studies:
        return []
    shown = ["sector", "study", _central(result), "total"]
    rows = beside_mixture(result).replace({"study": {MIXTURE: "this run"}})
    return ["The world's cost by each rival study, and in all with it\n", aligned(rows[shown])]
