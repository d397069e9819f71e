"""The numbers that the interactive pages carry, rounded to keep them small."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from bayes_fund.analysis.decomposition import DecompositionTables
from bayes_fund.analysis.formats import headline_case
from bayes_fund.analysis.run import RunTables
from bayes_fund.report import style, views
from bayes_fund.storage.stored import described

RUN_CASES, DECOMPOSITION_CASES = 48, 12  # keeps a page under 8 MB
TINY = 1e-300  # a smaller number is written as 0
RUN_COLUMNS = [
    "best_guess",
    "mean",
    "mcse",
    "q05",
    "q50",
    "q95",
    "prob_positive",
    "n_bounded",
    "n_failed",
]


def _numbers(values: Any, digits: int = 5) -> Any:
    """As nested lists, with so many significant digits, and None for what is not finite."""
    x = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        decimals = digits - 1 - np.floor(np.log10(np.where(abs(x) > TINY, abs(x), 1)))
        # Powers of ten are exact only above one, and an inexact one would leave stray digits.
        up, down = 10 ** np.maximum(decimals, 0), 10 ** np.maximum(-decimals, 0)
        short = np.rint(x * up / down) * down / up
    found = short.astype(object)
    found[short == 0] = 0
    found[~np.isfinite(x)] = None
    return found.tolist()


def _by_place(rows: pd.DataFrame, columns: list[str], places: int) -> dict[str, Any]:
    return {name: _numbers(rows[name].to_numpy().reshape(places, -1)) for name in columns}


def _common(result: RunTables | DecompositionTables, most: int) -> dict[str, Any]:
    config, codes = result.config, list(result.summary().code.unique())
    usual, pairs = headline_case(config), list(product(config["year"], config["discount"]))
    shown = sorted(pairs, key=lambda pair: pair != usual)[:most]
    words = described(result.tree, "rules")
    return {
        "unit": result.unit,
        "codes": codes,
        "names": [result._places.name(code) for code in codes],
        "sectors": [style.label(name) for name in result.sector_summary().sector.unique()],
        "cases": [
            {
                "year": year,
                "discount": rule,
                "label": views.rule_label(result, rule),
                "words": words[rule],
            }
            for year, rule in shown
        ],
        "omitted": len(pairs) - len(shown),
        "colours": {"scale": style.DIVERGING, "series": style.PALETTE, "none": style.NO_DATA},
    }


def run_payload(result: RunTables) -> dict[str, Any]:
    data, sampled = _common(result, RUN_CASES), not result.config["best_guess"]
    summary = result.summary().merge(result.diagnostics()) if sampled else result.summary()
    people = views.billions_of_people(result)[data["codes"]].to_numpy()
    stored = {tuple(case.labels.values()): case for case in result._cases}
    for case in data["cases"]:
        at = {"year": case["year"], "discount": case["discount"]}
        rows = views.select(summary, **at)
        case |= {name: _numbers(rows[name]) for name in RUN_COLUMNS}
        if sampled:
            case["heavy_tail"] = _numbers(rows["heavy_tail"])
        sectors = views.select(result._sector_summary, **at)
        case["sectors"] = _by_place(sectors, ["mean", "mcse", "best_guess"], len(rows))
        case["edges"] = {
            name: [
                style.class_edges((rows[name].to_numpy() / divisor)[1:]) for divisor in (1, people)
            ]
            for name in style.STATISTICS
        }
        if sampled:
            national = stored[tuple(at.values())].bounded()
            draws = np.column_stack([national.sum(axis=1), national])
            shares, spans = views.histograms(draws, rows[list(style.STATISTICS)].to_numpy())
            case |= {"bins": _numbers(shares.round(2)), "spans": _numbers(spans)}
    return data | {
        "sampled": sampled,
        "fans": {
            name: vars(fan) | {"years": fan.years.tolist(), "quantiles": _numbers(fan.quantiles, 3)}
            for name, fan in result._fans.items()
        },
        "people": _numbers(people),
        "statistics": list(style.STATISTICS.items())[0 if sampled else -1 :],
        "placeOf": views.place_of_country(result).to_dict(),
        "outlines": style.outlines(),
    }


def decomposition_payload(result: DecompositionTables) -> dict[str, Any]:
    data, indices, places = (
        _common(result, DECOMPOSITION_CASES),
        result.indices(),
        result.summary().merge(result.leaders(), how="left"),
    )
    columns = [name for name in indices if "order" in name]
    for case in data["cases"]:
        at = {"year": case["year"], "discount": case["discount"]}
        rows = views.select(places, **at)
        case |= {name: _numbers(rows[name]) for name in ("mean", "mcse", "best_guess", "premium")}
        case["between"] = _numbers(rows.get("share_between", []))
        case["leaders"] = [
            list(map(style.label, x.split())) for x in (rows.leader + " " + rows.rivals).fillna("")
        ]
        case["indices"] = _by_place(views.select(indices, **at).round(3), columns, len(rows))
        shares = views.select(result.sector_summary(), **at).round(3)
        case["sectors"] = _by_place(shares, ["share_of_mean", "share_of_variance"], len(rows))
    return data | {"groups": [style.label(name) for name in indices.group.unique()]}
