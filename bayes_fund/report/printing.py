"""What the commands print of a run."""

import pandas as pd

from bayes_fund.analysis import liability
from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.analysis.formats import describe_run, headline_case, with_supported_digits
from bayes_fund.analysis.run import RunTables
from bayes_fund.readers.places import WORLD
from bayes_fund.report import studies
from bayes_fund.report.text import aligned

LEADERS = 5


def heading(result: SimulatedTables, setting: str | None = None) -> str:
    config = result.config
    fixed = ", ".join(f"{name}={value:g}" for name, value in result._interventions.items())
    lines = [f"Social cost in {result.tree.attrs['unit']}: {setting or describe_run(config)}"]
    lines.append(result._world)
    if config.get("tax"):
        lines.append(
            "For the same world without those prices, give --emissions computed in place of --tax."
        )
    assumed = result.tree.attrs.get("assumptions")
    if assumed:
        lines.append(f"Assumed: {assumed}")
    if fixed:
        lines.append(f"Intervention: {fixed}")
    return "\n".join(lines) + "\n"


def costs(result: RunTables, rows: pd.DataFrame, certainty_equivalent: bool = False) -> str:
    shown = ["name", "year", "discount", "best_guess"]
    if not result.config["best_guess"]:
        shown += ["mean", "mcse", "q05", "q50", "q95"]
        shown += [name for name in ("n_bounded", "n_failed") if rows[name].any()]
    if certainty_equivalent:
        shown.append("certainty_equivalent")
    return aligned(with_supported_digits(rows, ("mean", "certainty_equivalent"))[shown])


def liabilities(result: RunTables, rows: pd.DataFrame) -> str:
    sampled = not result.config["best_guess"]
    money = ["best_guess", "mean", "mcse", "q05", "q95"] if sampled else ["best_guess"]
    shown = rows.assign(
        emissions_mt=rows.emissions / 1e6, **{name: rows[name] / 1e9 for name in [*money, "mcse"]}
    )
    columns = ["name", "year", "discount", "emissions_mt", *money]
    if sampled:
        columns.append("prob_positive")
    title = f"Net liability for one year's {result.config['gas']}, in billion {rows.unit.iloc[0]}."
    title += f" A positive figure owes.\n{liability.about_rules(rows.discount.unique())}"
    return f"{title}\n\n{aligned(with_supported_digits(shown)[columns])}"


def run(result: RunTables) -> list[str]:
    rows = result.summary()
    year, rule = headline_case(result.config)
    places = rows[(rows.code != WORLD) & (rows.year == year) & (rows.discount == rule)]
    size = places["best_guess" if result.config["best_guess"] else "mean"].abs()
    leading = places.loc[size.nlargest(LEADERS).index]
    table = costs(result, pd.concat([rows[rows.code == WORLD], leading]))
    return [heading(result), table, *studies.printed(result)]
