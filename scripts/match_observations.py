"""Set the constants with which `fund39n`'s best guess meets the observed climate of 2018.

python -m scripts.match_observations
"""

import re
from pathlib import Path

import numpy as np

from bayes_fund import bundled
from bayes_fund.inference.climate.climate_model import FIRST_YEAR, simulate
from bayes_fund.inputs.climate import climate_history
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.scenarios import BASE_YEAR

# Each constant, and the quantity that it is matched to.
CONSTANTS = {
    "ch4_source_scale": "ch4",
    "n2o_source_scale": "n2o",
    "sf6_source_scale": "sf6",
    "co2_persistence": "co2",
    "aerosol_forcing": "temperature",
    "sea_level_drift": "sea_level",
}
STEP = 1e-4


def misses(paths: dict[str, np.ndarray]) -> np.ndarray:
    """Model less observation, by (quantity, draw)."""
    observed = bundled.table("climate_observations").query("year <= @BASE_YEAR")
    rows = []
    for quantity in CONSTANTS.values():
        series = observed[observed.quantity == quantity]
        gap = paths[quantity][series.year - FIRST_YEAR] - series.value.to_numpy()[:, None]
        if quantity == "temperature":  # one year is mostly weather: take the last ten
            rows.append(gap[-10:].mean(axis=0))
        elif quantity == "sea_level":  # the rise from the record's first decade to its last
            rows.append(gap[-10:].mean(axis=0) - gap[:10].mean(axis=0))
        else:
            rows.append(gap[-1])
    return np.array(rows)


def solve() -> dict[str, float]:
    parameters = prepare({"model": "fund39n"}).parameters
    values = {name: p.prior.mode() for name, p in parameters.items() if p.by == "world"}
    x = np.array([values[name] for name in CONSTANTS])
    for _ in range(4):  # Newton's method, with each nudge run as a draw of its own
        nudged = x[:, None] + STEP * np.eye(len(x), len(x) + 1, 1)
        trial = values | dict(zip(CONSTANTS, nudged, strict=True))
        gaps = misses(simulate("one_box", trial, climate_history("one_box", BASE_YEAR)))
        x = x - np.linalg.solve((gaps[:, 1:] - gaps[:, :1]) / STEP, gaps[:, 0])
    return {name: round(float(value), 4) for name, value in zip(CONSTANTS, x, strict=True)}


def rewrite(path: Path, pattern: str, value: float) -> None:
    path.write_text(re.sub(pattern, rf"\g<1>{value}", path.read_text("utf-8"), count=1), "utf-8")


if __name__ == "__main__":
    for name, value in solve().items():
        print(f"{name} = {value}")
        if name.endswith("_source_scale"):
            rewrite(
                bundled.PRIORS / "national_climate.toml", rf"(\[{name}\][^\[]*value = )\S+", value
            )
        else:
            rewrite(bundled.MODELS / "fund39n.toml", rf"({name} = )\S+", value)
