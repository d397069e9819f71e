"""Permafrost against META's benchmark, and the triggers against an exact sum."""

import numpy as np
import pandas as pd
import pytensor
import pytensor.tensor as pt
import pytest
from scipy import stats

import bayes_fund as bf
from bayes_fund.dynamics.climate import tipping
from bayes_fund.dynamics.graph import Named, number
from bayes_fund.engine import replay
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.priors import declared

YEARS = np.arange(2019, 2201)


def releases(element, values, years, warming):
    """CO2 (Mt C) and CH4 (Mt) by year, from the element's own equations."""
    p = Named({name: number(x) for name, x in values.items()})
    last = {name: pt.dvector() for name in (*element.units, "temperature")}
    year, now = pt.dscalar(), pt.dvector()
    co2, ch4, state = element.release(p, Named(last), year)
    state |= element.warmed(p, Named(last), year, now) | {"temperature": now}
    outputs = [co2 + 0 * now, ch4 + 0 * now, *(state[name] + 0 for name in last)]
    step = pytensor.function([year, now, *last.values()], outputs, mode="FAST_COMPILE")
    size = max(map(np.size, values.values()))
    carried, found = [np.zeros(size)] * len(element.units) + [np.full(size, warming[0])], []
    for t, warmed in zip(years, warming, strict=True):
        co2, ch4, *carried = step(t, np.full(size, warmed), *carried)
        found.append((co2, ch4))
    return np.array(found).transpose(1, 0, 2)


def best_guesses(name):
    return {n: p.prior.mode() for n, p in declared().items() if p.needs == name}


META = {  # Hope and Schaefer's calibration
    "permafrost_thaw": 0.066374943 * 1159.891854 * (1 - 0.369299261),
    "permafrost_decay_years": 30.58931038,
    "permafrost_methane_share": 0.023,
    "permafrost_stock": 621.0,
}


def test_permafrost_meets_metas_benchmark_until_that_turns_negative(sources):
    meta = pd.read_csv(sources / "tipping/meta2021_benchmarks.csv").query("element == 'permafrost'")
    # META's pool is empty in 2010, as ours is in 2018.
    co2, ch4 = releases(tipping.Permafrost(), META, meta.year + 8, meta.warming_c.to_numpy())[
        ..., 0
    ]
    positive = (meta.year < 2113).to_numpy()
    np.testing.assert_allclose(co2[positive] * 44 / 12 / 1000, meta.co2_gt[positive], atol=1e-7)
    np.testing.assert_allclose(ch4[positive], meta.ch4_mt[positive], atol=1e-6)
    assert meta.co2_gt[~positive].iloc[0] < 0 and not co2[~positive].any()


def test_permafrost_releases_its_whole_stock_and_no_more():
    years = np.arange(2018, 4000)
    warming = np.minimum(years - 2018, 30.0)
    co2, ch4 = releases(tipping.Permafrost(), META, years, warming)[..., 0]
    assert (co2 + ch4 * 12 / 16).sum() / 1000 == pytest.approx(621)


@pytest.mark.parametrize("peaking", [False, True])
@pytest.mark.parametrize(
    ("name", "gas", "total", "hazard"),
    [
        ("amazon", 0, 50_000, lambda warming: 0.001634 * np.maximum(warming - 1, 0)),
        ("hydrates", 1, 50_000, lambda warming: 0.0592 * warming),
    ],
)
@pytest.mark.slow
def test_a_triggers_derivative_is_that_of_the_exact_sum(name, gas, total, hazard, peaking):
    """The present value of the release, differentiated by the warming that a pulse adds."""
    elapsed = YEARS - YEARS[0]
    warming = 1.2 + (1.5 * np.sin(elapsed / 55) if peaking else 0.02 * elapsed)
    pulse, weight = 1e-6 * (YEARS >= 2025), 0.99**elapsed
    values = best_guesses(name) | {f"{name}_shock": stats.norm.ppf((np.arange(8192) + 0.5) / 8192)}
    duration = float(values[f"{name}_duration"])

    def drawn(path):
        return (weight @ releases(tipping.ELEMENTS[name], values, YEARS, path)[gas]).mean()

    def exact(path):
        """Over every year in which it could fall, at that year's middle."""
        yearly = hazard(np.r_[path[0], path[:-1]]) * (YEARS >= 2025)
        chance = -np.diff(np.exp(-yearly.cumsum()), prepend=1)
        done = np.clip((elapsed[:, None] - elapsed + 0.5) / duration, 0, 1)
        return total * weight @ np.diff(done, axis=0, prepend=0) @ chance

    assert drawn(warming) == pytest.approx(exact(warming), rel=0.005)
    slopes = [f(warming + pulse) - f(warming) for f in (drawn, exact)]
    assert slopes[0] == pytest.approx(slopes[1], rel=0.02)


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        (None, ("permafrost",)),
        ("none", ()),
        (["Hydrates", "amazon", "amazon"], ("amazon", "hydrates")),
    ],
)
def test_the_option_names_the_elements(given, kept):
    assert prepare({"tipping": given}).options.tipping == kept


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"tipping": "amoc"}, "permafrost"),
        ({"tipping": ["none", "amazon"]}, "beside another"),
        ({"tipping": "amazon", "model": "fund39"}, "national model"),
        ({"set": {"amazon_carbon": 10}}, "has no effect here"),
    ],
)
def test_what_is_not_built_is_refused(given, words):
    with pytest.raises(bf.InputError, match=words):
        prepare(given)


@pytest.mark.slow
def test_releases_warm_the_world_and_belong_to_no_inventory():
    given = {"tipping": list(tipping.ELEMENTS), "set": {"amazon_shock": -2}}
    tipped = replay.trajectories(prepare(given), {})
    nothing = {"permafrost_thaw": 0, "amazon_carbon": 0, "hydrates_methane": 0}
    calm = replay.trajectories(prepare(given | {"set": nothing}), {})
    assert tipped.tipping_ch4.sum() > 50_000 and tipped.tipping_co2.sum() > 50_000
    assert not tipped.hydrates_summed_hazard.sel(year=2024)
    assert tipped.temperature.sel(year=2100) > calm.temperature.sel(year=2100) + 0.2
    assert tipped.marginal_warming.sum() > calm.marginal_warming.sum()
    for inventory in ("co2_emissions", "ch4_emissions"):
        np.testing.assert_allclose(tipped[inventory], calm[inventory], rtol=1e-9)


@pytest.mark.slow
def test_permafrost_has_the_size_that_ar6_gives_it(few):
    """18 Gt C by 2100 for each degree of warming."""
    paths = few.trajectories().sel(year=slice(None, 2100))
    carbon = (paths.tipping_co2 + paths.tipping_ch4 * 12 / 16).sum() / 1000
    assert carbon / (paths.temperature[-1] - paths.temperature[0]) == pytest.approx(18, rel=0.1)
