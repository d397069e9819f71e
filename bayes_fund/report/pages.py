"""Write a result's report: one HTML file that needs nothing from the network."""

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from bayes_fund.analysis.base import StoredResult
from bayes_fund.analysis.decomposition import Decomposition
from bayes_fund.analysis.formats import describe_run, headline_case, rounded
from bayes_fund.analysis.run import Result
from bayes_fund.errors import InputError
from bayes_fund.readers.places import WORLD
from bayes_fund.report import payloads, style, views
from bayes_fund.storage.stored import described


def _cell(value: Any, decimals: int | None = None) -> str:
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    return (rounded(value) if decimals is None else f"{value:z.{decimals}f}").replace("-", "−")


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(
            [Path(__file__).with_name("templates"), Path(__file__).parents[1] / "paper/templates"]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["cell"] = _cell
    environment.tests["numeric"] = pd.api.types.is_numeric_dtype
    return environment


def _image(result: StoredResult, name: str, **options: Any) -> str:
    svg = io.BytesIO()
    result.figure(name, **options).savefig(
        svg, format="svg", metadata={"Date": None, "Creator": None}
    )
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def _simulated(result: Result | Decomposition) -> dict[str, Any]:
    year, rule = headline_case(result.config)
    rows = result.summary()
    rows = (
        rows.merge(result.diagnostics())
        if isinstance(result, Result) and not result.config["best_guess"]
        else rows
    )
    headline = views.select(rows, year=year, discount=rule)
    return {
        "year": year,
        "rule": rule,
        "rule_words": described(result.tree, "rules")[rule],
        "setting": describe_run(result.config),
        "notes": described(result.tree, "notes"),
        "worlds": views.select(rows, code=WORLD),
        "world": headline.iloc[0],
        "places": headline.iloc[1:],
        "data": payloads.run_payload(result)
        if isinstance(result, Result)
        else payloads.decomposition_payload(result),
    }


def write_page(result: StoredResult, path: Path) -> None:
    page = (
        _environment()
        .get_template(f"{result._kind}.html")
        .render(
            result=result,
            config=result.config,
            attrs=result.tree.attrs,
            warnings=result.warnings,
            versions=described(result.tree, "library_versions"),
            image=lambda name, **options: _image(result, name, **options),
            select=views.select,
            label=style.label,
            **(_simulated(result) if isinstance(result, Result | Decomposition) else {}),
        )
    )
    draft = path.with_name(f".{path.name}.draft")
    try:
        draft.write_text(page, encoding="utf-8")
        draft.replace(path)
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    finally:
        draft.unlink(missing_ok=True)
