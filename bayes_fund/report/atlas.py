"""The figure and page of `atlas`."""

from typing import Any

from matplotlib.figure import Figure

from bayes_fund.analysis.atlas import AtlasTables
from bayes_fund.analysis.evidence import JUDGEMENT
from bayes_fund.analysis.formats import supported
from bayes_fund.errors import choose
from bayes_fund.inputs import wording
from bayes_fund.readers.places import WORLD
from bayes_fund.report import style
from bayes_fund.report.atlas_payload import payload
from bayes_fund.report.canvas import canvas, world_map
from bayes_fund.report.pages import Page
from bayes_fund.storage.stored import described

USUAL_SCENARIO = "ssp2"
OWN_INPUTS = ("priors", "population", "gdp", "sectors", "study", "income_elasticity")


def cost_map(
    result: AtlasTables,
    gas: str | None = None,
    year: int | None = None,
    discount: str | None = None,
    evidence: str | None = None,
) -> Figure:
    at = {}
    for dim, value in {
        "gas": gas,
        "year": year,
        "discount": discount,
        "evidence": evidence,
    }.items():
        known = {str(label): label for label in result._labels(dim)}
        at[dim] = known[choose(dim, str(value or result._opening[dim]), known)]
    figure, axes = canvas(9, 5.5)
    means = result._cells["mean"].sel(at).to_series().drop(WORLD)
    world_map(axes, means, f"{result._units[at['gas']]} (blue: gain, red: loss)")
    case = f"{wording.body(at['evidence'])}; {wording.rule(at['discount'])}"
    axes.set_title(f"Mean cost of {at['gas']} emitted in {at['year']}\n{case}")
    return figure


def _context(result: AtlasTables) -> dict[str, Any]:
    config, world = result.config, result._cells.sel(result._opening)
    basis = wording.income_basis(config["income_basis"]).lower()
    version = described(result.tree, "library_versions")["bayes-fund"]
    model = wording.in_sentence(wording.recipe(config["model"]))
    if result._interventions or any(config[key] for key in OWN_INPUTS):
        model += " with changed inputs"  # or the sentence would pass for the model's own figure
    if config["scenario"] and config["scenario"] != USUAL_SCENARIO:
        model += f" on the scenario “{wording.scenario(config['scenario'])}”"
    terms = {
        "horizon": config["last_year"],
        "dollars": f"{config['price_year']} US$ at {basis}",
        "world": result._world,
        "source": f"bayes-fund {version}, {model}, {config['draws']:,} draws",
    }
    return {
        "opening": result._opening,
        "world_mean": supported(float(world["mean"]), float(world["mcse"])),
        "terms": terms,
        "setting": wording.setting(config, with_body=False),
        "judgement": JUDGEMENT,
        "notes": described(result.tree, "notes"),
        "gains": style.DIVERGING[: len(style.DIVERGING) // 2],
        "data": payload(result) | {"terms": terms},
    }


PAGE = Page("atlas.html", {"map": cost_map}, _context)
