"""A result's figures, and its report: one HTML file that needs nothing from the network."""

import base64
import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd

from bayes_fund.analysis.base import Tables
from bayes_fund.analysis.formats import is_numeric, rounded, with_supported_digits
from bayes_fund.errors import InputError, RunError, choose
from bayes_fund.inputs import wording
from bayes_fund.report import prose, style, views
from bayes_fund.storage.stored import WORK, described

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TEMPLATES = Path(__file__).with_name("templates")
STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "text.parse_math": False,  # "US$" is no formula, and nor is a user's text
}


@dataclass(frozen=True)
class Page:
    """How one kind of result is shown. Each function takes that kind's tables first."""

    template: str
    figures: Mapping[str, Callable[..., "Figure"]]
    context: Callable[..., Mapping[str, Any]] = lambda _: {}  # more names for the template
    folder: Path = TEMPLATES

    def draw(self, result: Tables, name: str, **options: Any) -> "Figure":
        import matplotlib as mpl

        with mpl.rc_context(STYLE):
            return self.figures[choose("figure", name, self.figures)](result, **options)


def _cell(value: Any, decimals: int | None = None) -> str:
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    return (rounded(value) if decimals is None else f"{value:z.{decimals}f}").replace("-", "−")


def _in_words(rows: pd.DataFrame, places: str) -> pd.DataFrame:
    """With labels in the columns that hold our identifiers."""
    labels: dict[str, Callable[[str], str]] = {
        "discount": lambda spec: wording.rule(spec, places),
        "evidence": wording.body,
        "damage": wording.body,
        "form": wording.body,
        "parameter": wording.parameter,
        "statistic": wording.topic,
    }
    return rows.assign(**{name: rows[name].map(x) for name, x in labels.items() if name in rows})


def _environment(page: Page, places: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([page.folder, TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["cell"] = _cell
    environment.filters["in_words"] = lambda rows: _in_words(rows, places)
    environment.filters["plain"] = lambda text: prose.plain(text, places)
    environment.filters["setting_name"] = prose.setting
    environment.globals["words"] = wording
    environment.tests["numeric"] = is_numeric
    return environment


def _image(figure: "Figure") -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(svg.getvalue()).decode()


def write_page(page: Page, result: Tables, path: Path, **choices: Any) -> None:
    """`choices` go to the page's `context`."""
    text = (
        _environment(page, result.config.get("places", "countries"))
        .get_template(page.template)
        .render(
            result=result,
            config=result.config,
            attrs=result.tree.attrs,
            warnings=result.warnings,
            versions=described(result.tree, "library_versions"),
            image=lambda name, **options: _image(page.draw(result, name, **options)),
            select=views.select,
            label=style.label,
            supported=with_supported_digits,
            **page.context(result, **choices),
        )
    )
    draft = path.with_name(f".{path.name}.draft")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
    except OSError as error:
        if WORK in path.parts:  # the job that is writing there says how to go on
            raise
        raise RunError(
            f"Cannot write {path}: {error.strerror}. Make room, then repeat the command."
        ) from None
    finally:
        draft.unlink(missing_ok=True)
