"""Every figure by name, in one style."""

from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from bayes_fund.analysis.base import StoredResult
from bayes_fund.errors import choose
from bayes_fund.paper import paper_figures
from bayes_fund.report import fit_figures, run_figures

FIGURES: dict[str, Mapping[str, Any]] = {
    "run": run_figures.RUN,
    "decomposition": run_figures.DECOMPOSITION,
    "damage_fit": fit_figures.DAMAGE_FIT,
    "calibration": fit_figures.CALIBRATION,
    "reproduction": paper_figures.REPRODUCTION,
}
STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "text.parse_math": False,  # "US$" is no formula, and nor is a user's text
}


def draw(result: StoredResult, name: str, **options: Any) -> Figure:
    known = FIGURES[result._kind]
    with mpl.rc_context(STYLE):
        figure: Figure = known[choose("figure", name, known)](result, **options)
    return figure
