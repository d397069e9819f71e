"""The numbers and words that the atlas's page carries.

Its cells are rounded here, to the digits that the page shows, and deflated: a million of them must
fit in one small file.
"""

import base64
import zlib
from typing import Any

import numpy as np

from bayes_fund.analysis.atlas import ACROSS_EXPERTS, DIMS, AtlasTables
from bayes_fund.analysis.literature import LEVELS
from bayes_fund.inputs import wording
from bayes_fund.inputs.discount import parse_rule
from bayes_fund.readers.locating.names import spellings
from bayes_fund.report import literature, style, views
from bayes_fund.storage.stored import described

MISSING = -128  # the exponent of a figure that is not finite
# Years come last, since neighbours that are alike deflate best.
ORDER = ("gas", "evidence", "discount", "code", "year")


def _first_place(x: np.ndarray) -> np.ndarray:
    """The power of ten of the leading digit; very low for zero and NaN."""
    return np.floor(np.log10(np.where(np.abs(x) > 0, np.abs(x), 1e-300)))


def decimal_parts(
    values: np.ndarray, digits: int, error: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Each value as a whole number and a power of ten, with no digit past the first of `error`."""
    finite = np.isfinite(values)
    values = np.where(finite, values, 0)
    last = _first_place(values) - digits + 1
    if error is not None:
        last = np.maximum(last, _first_place(error))
    last = np.where(values == 0, 0, last.clip(-100, 100))
    whole = np.round(values / 10.0**last)
    carried = np.abs(whole) == 10**digits  # 0.996 to two digits is 1.0, not 1.00
    whole, last = np.where(carried, whole / 10, whole), last + carried
    return whole.astype("<i2"), np.where(finite, last, MISSING).astype("i1")


def _deflated(array: np.ndarray) -> str:
    return base64.b64encode(zlib.compress(array.tobytes())).decode()


def _packed(values: np.ndarray, digits: int, error: np.ndarray | None = None) -> list[str]:
    return [_deflated(part) for part in decimal_parts(values, digits, error)]


def _cells(result: AtlasTables) -> dict[str, list[str]]:
    cells = {name: x.transpose(*ORDER).to_numpy() for name, x in result._cells.items()}
    return {
        "mean": _packed(cells["mean"], 3, cells["mcse"]),
        "mcse": _packed(cells["mcse"], 1),
        # The mean's error says nothing of a quantile's where the tail is heavy, so it sets no digit.
        **{name: _packed(cells[name], 2) for name in ("q05", "q50", "q95")},
        "capped": _packed(100 * cells["share_bounded"], 1),
    }


def _experts(result: AtlasTables) -> dict[str, Any]:
    """Its figures are by (place, body)."""
    rows, stored = result.experts(), result.tree["experts"]
    names = [*ACROSS_EXPERTS, "at_median_answers"]
    return {
        "figures": {name: _packed(rows[name].to_numpy(), 2) for name in names},
        "count": int(stored["experts"].sum()),
        "gas": rows.gas[0],
        "year": int(rows.year[0]),
        "medianRule": wording.rule(stored["mean"].attrs["median_rule"]),
    }


def _ranks(result: AtlasTables) -> list[dict[str, Any]]:
    ranks = []
    for row in result.literature().itertuples():
        rank = {"year": row.year, "discount": row.discount, "evidence": row.evidence}
        rank["sentence"] = literature.sentence(row)
        if np.isfinite(row.share_below):
            rank["share"] = round(row.share_below, 3)
            rank["marks"] = [
                [level, literature.published(getattr(row, f"published_{name}"))]
                for name, level in LEVELS.items()
            ]
        ranks.append(rank)
    return ranks


def _rule(result: AtlasTables, spec: str) -> dict[str, Any]:
    """The sliders move among those with `preferences`: Ramsey rules on each place's own growth."""
    rule = parse_rule(spec, result._places)
    on_sliders = spec.casefold().startswith("ramsey") and not rule.shape.pooled_growth
    preferences = [round(100 * rule.time_preference, 9), rule.risk_aversion]
    return {
        "label": wording.rule(spec),
        "words": described(result.tree, "rules")[spec],
        "preferences": preferences if on_sliders else None,
    }


def _places(result: AtlasTables) -> list[dict[str, Any]]:
    people, other_names = views.billions_of_people(result), dict[str, list[str]]()
    for name, code in spellings().items():
        other_names.setdefault(code, []).append(name)
    return [
        {
            "label": result._places.name(code),
            "words": wording.place(result._places.name(code)),
            "also": other_names.get(code, []),
            "people": float(f"{people[code]:.4g}"),
        }
        for code in result._labels("code")
    ]


def _bodies(result: AtlasTables) -> list[dict[str, Any]]:
    bodies = []
    for name in result._labels("evidence"):
        label, about = wording.body(name), result._bodies.get(name, {})
        kept = {key: about.get(key) for key in ("weight", "covers", "leaves_out")}
        bodies.append({"label": label, "words": wording.in_sentence(label), **kept})
    return bodies


def _gas(result: AtlasTables, gas: str) -> dict[str, Any]:
    """The map's shades hold for all of a gas's cells, so that a control's effect can be seen."""
    at = {key: x for key, x in result._opening.items() if key != "code"} | {"gas": gas}
    means = result._cells["mean"].sel(at).to_numpy()[1:]
    people = views.billions_of_people(result)[list(result._places.codes)].to_numpy()
    return {
        "label": wording.gas(gas),
        "words": wording.gas(gas).lower(),
        "unit": result._units[gas],
        "edges": [style.class_edges(means), style.class_edges(means / people)],
    }


def payload(result: AtlasTables) -> dict[str, Any]:
    keys = {dim: result._labels(dim) for dim in DIMS}
    bounds = [body["bound"] for body in result._bodies.values()]
    return {
        "keys": keys,
        "order": ORDER,
        "opening": result._opening,
        "about": {
            "code": _places(result),
            "gas": [_gas(result, gas) for gas in keys["gas"]],
            "year": [{"label": str(year)} for year in keys["year"]],
            "discount": [_rule(result, spec) for spec in keys["discount"]],
            "evidence": _bodies(result),
        },
        "bound": max(filter(None, bounds), default=None),
        "missing": MISSING,
        "cells": _cells(result),
        "experts": _experts(result),
        "ranks": _ranks(result),
        "colours": {"scale": style.DIVERGING, "none": style.NO_DATA},
        "outlines": style.outlines(),
    }
