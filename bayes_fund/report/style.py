"""Colours and scales that pages and figures share. All are safe for colour-blind readers."""

import json
import math
from functools import cache
from typing import Any

import numpy as np

from bayes_fund.analysis.formats import rounded
from bayes_fund.bundled import DATA
from bayes_fund.inputs import wording

# ColorBrewer's red-blue scheme, from gain to loss, and Okabe and Ito's palette.
DIVERGING = (
    "#2166ac",
    "#4393c3",
    "#92c5de",
    "#d1e5f0",
    "#f7f7f7",
    "#fddbc7",
    "#f4a582",
    "#d6604d",
    "#b2182b",
)
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#777777")
GAIN, LOSS, NO_DATA, INK = DIVERGING[1], DIVERGING[-2], "#bdbdbd", "#1c2530"
STATISTICS = {"mean": "Mean", "q50": "Median", "best_guess": "Best guess"}
label = wording.topic


def class_edges(values: np.ndarray) -> list[float]:
    """Powers of ten either side of zero, so that small countries' costs show beside China's."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    top = round(math.log10(np.quantile(sizes, 0.99))) if len(sizes) else 0
    steps = [10.0 ** (top - k) for k in range(4)]
    return [-x for x in steps] + steps[::-1]


def edge_labels(edges: list[float]) -> list[str]:
    return [(f"{x:g}" if abs(x) < 1000 else rounded(x)).replace("-", "−") for x in edges]


@cache
def outlines() -> dict[str, Any]:
    return dict(json.loads((DATA / "outlines.json").read_text(encoding="utf-8")))
