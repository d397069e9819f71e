"""Gapminder's downloads, which write 1.4B for 1,400 million and name the series only in the file's name."""

import re
from pathlib import PurePath

from bayes_fund.readers.labels.plan import Label, PublisherLayout, Role, TablePlan
from bayes_fund.readers.opening.numbers import Cell

POWERS = {"k": 3, "K": 3, "M": 6, "B": 9, "TR": 12, "T": 12}
FILES = {
    r"gdp_pcap(_21)?|income_per_person_gdppercapita_ppp_inflation_adjusted": (
        "GDP per capita, PPP, constant prices"
    ),
    r"gdppercapita_us_inflation_adjusted": "GDP per capita, constant prices",
    r"total_gdp_(us|ppp)_inflation_adjusted": "GDP, constant prices",
    r"gdp_(total|per_capita)_yearly_growth": "GDP, percent change",
}


def _number(cell: str) -> Cell:
    found = re.fullmatch(rf"(\d+(?:\.\d+)?) ?({'|'.join(POWERS)})", cell)
    return float(f"{found[1]}e{POWERS[found[2]]}") if found else cell


def _recognises(keys: list[str]) -> bool:
    return bool({"country", "geo"} & set(keys)) and any(key.isdigit() for key in keys)


def _amend(plan: TablePlan) -> None:
    before = plan.number or str
    plan.number = lambda cell: _number(str(before(cell)))
    name = "" if plan.roles else PurePath(plan.grid.source).name
    for pattern, meaning in FILES.items():
        if re.match(rf"({pattern})\b", name):
            plan.context.append(Label(Role.NAME, name, "the file's name", meaning))


LAYOUT = PublisherLayout(_recognises, _amend)
