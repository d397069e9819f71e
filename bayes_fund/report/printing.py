"""What the commands print of a result."""

from pathlib import Path

import pandas as pd

from bayes_fund.analysis.base import StoredResult
from bayes_fund.analysis.decomposition import Decomposition
from bayes_fund.analysis.fits import Calibration, DamageFit
from bayes_fund.analysis.formats import describe_run, headline_case
from bayes_fund.analysis.run import Result
from bayes_fund.cli.flags import Format
from bayes_fund.errors import InputError, warn
from bayes_fund.paper.reproduction import Reproduction
from bayes_fund.readers.places import WORLD
from bayes_fund.report.text import aligned, render

LEADERS = 5


def _heading(result: Result | Decomposition) -> str:
    config = result.config
    fixed = ", ".join(f"{name}={value:g}" for name, value in result._interventions.items())
    lines = [f"Social cost in {result.tree.attrs['unit']}: {describe_run(config)}"]
    return "\n".join(lines + [f"Intervention: {fixed}"] * bool(fixed)) + "\n"


def _costs(result: Result, rows: pd.DataFrame) -> str:
    shown = ["name", "year", "discount", "best_guess"]
    if not result.config["best_guess"]:
        shown += ["mean", "mcse", "q05", "q50", "q95"]
        shown += [name for name in ("n_bounded", "n_failed") if rows[name].any()]
    return aligned(rows[[*shown, *rows.columns.intersection(["certainty_equivalent"])]])


def _run(result: Result) -> list[str]:
    rows = result.summary()
    year, rule = headline_case(result.config)
    places = rows[(rows.code != WORLD) & (rows.year == year) & (rows.discount == rule)]
    size = places["best_guess" if result.config["best_guess"] else "mean"].abs()
    leading = places.loc[size.nlargest(LEADERS).index]
    return [_heading(result), _costs(result, pd.concat([rows[rows.code == WORLD], leading]))]


def _decomposition(result: Decomposition) -> list[str]:
    year, rule = headline_case(result.config)
    at = {"code": WORLD, "year": year, "discount": rule}
    rows = result.indices().merge(pd.DataFrame([at])).sort_values("total_order", ascending=False)
    shown = [
        "first_order",
        "total_order",
        "total_order_low",
        "total_order_high",
        "rank_total_order",
    ]
    title = f"Shares of the variance of the world's cost ({year}, {rule}), with 90% intervals\n"
    return [_heading(result), title, aligned(rows[["group", *shown]], "{:z.3f}".format)]


def _tables(result: StoredResult) -> list[str]:
    if isinstance(result, Result):
        return _run(result)
    if isinstance(result, Decomposition):
        return _decomposition(result)
    if isinstance(result, DamageFit):
        shown = [
            "form",
            "weight",
            "stacking_weight",
            "log_evidence",
            "r_hat",
            "ess_bulk",
            "divergences",
        ]
        return [aligned(result.weights()[shown].astype({"ess_bulk": int}), "{:.4f}".format)]
    if isinstance(result, Calibration):
        return [
            aligned(x, "{:.4g}".format)
            for x in (result.summary(), result.coverage(), result.assessment())
        ]
    assert isinstance(result, Reproduction)
    return [
        aligned(x)
        for x in (
            result.summary(),
            result.table("table_2"),
            result.table("claims")[["holds", "claim"]],
        )
    ]


def print_result(result: StoredResult, out: str) -> None:
    files = sorted(
        path.name
        for path in Path(out).iterdir()
        if path.name in {"result.nc", "report.html", *result._tables()}
    )
    print("\n".join(_tables(result)))
    print(f"Wrote {out}: {', '.join(files)}")


def print_summary(
    result: Result | DamageFit | Calibration | Decomposition | Reproduction,
    countries: list[str] | None,
    groups: list[str] | None,
    certainty_equivalent: bool,
    output: Format,
) -> None:
    if isinstance(result, Result):
        rows = result.summary(countries or None, groups or None)
        if certainty_equivalent:
            rows = rows.merge(result.certainty_equivalent(countries or None, groups or None))
        text = (
            f"{_heading(result)}\n{_costs(result, rows)}"
            if output is Format.table
            else render(rows, output)
        )
    elif groups or certainty_equivalent or (countries and not isinstance(result, Decomposition)):
        raise InputError("--country, --group and --certainty-equivalent need the result of `run`.")
    elif isinstance(result, Decomposition):
        rows = result.indices()
        codes = [result._code(name) for name in countries or []]
        text = render(rows[rows.code.isin(codes)] if codes else rows, output)
    else:
        text = render(
            result.weights() if isinstance(result, DamageFit) else result.summary(), output
        )
    for message in result.warnings:
        warn(message)
    print(text, end="")
