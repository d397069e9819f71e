"""Sectors that a user adds from Python."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest

import bayes_fund as bf
from bayes_fund.engine import draws
from bayes_fund.inputs import curves, priors, registry, sectors
from bayes_fund.inputs.experiment import prepare
from tests.helpers import at, guess, quiet_run, quietly


@pytest.fixture(autouse=True)
def forgotten():
    yield
    sectors.ADDED.clear()
    priors.ADDED_PARAMETERS.clear()


def per_degree(now, slope):
    return slope * now.warming


@pytest.mark.slow
def test_a_fixed_share_per_degree_costs_what_the_equal_curve_does():
    slope = draws.best_guess(prepare({"damage": "hope"}))["damage_a1"].item()
    curve = guess(damage="hope")
    bf.register_sector("linear", per_degree, {"slope": slope}, replaces="all")
    np.testing.assert_allclose(guess(), curve, rtol=1e-9)


@pytest.mark.slow
def test_it_appears_in_summaries_the_decomposition_and_the_report(few, tmp_path):
    bf.register_sector("labour", per_degree, {"slope": pm.Normal.dist(1, 0.5)}, replaces="cooling")
    result = quiet_run(draws=16, out=tmp_path)
    ours, usual = (x.tree["posterior_predictive"]["nscc_sector"][:, :16] for x in (result, few))
    assert set(ours.sector.values) ^ set(usual.sector.values) == {"labour", "cooling"}
    for name in ("forests_benchmark", "climate_sensitivity"):  # other draws are left alone
        np.testing.assert_array_equal(*(x.tree["posterior"][name][:, :16] for x in (result, few)))
    assert (
        "labour" in set(result.sector_summary().sector)
        and "labour_slope" in result.tree["posterior"]
    )
    assert '"Labour"' in (tmp_path / "report.html").read_text("utf-8")
    assert result.trajectories(1).loss.sel(sector="labour").any()
    sectors.ADDED.clear()
    assert bf.load(tmp_path).summary().equals(result.summary())
    with pytest.raises(bf.InputError, match="register_sector"):
        bf.load(tmp_path).trajectories()
    bf.register_sector("labour", per_degree, {"slope": pm.Normal.dist(1, 0.5)}, replaces="all")
    indices = quietly(bf.decompose, draws=16).indices().query("code == 'WLD'").set_index("group")
    assert (indices.total_order["labour"] > 0).all()


@pytest.mark.slow
def test_a_market_loss_slows_growth_and_any_pytensor_operation_runs():
    only_india = 5.0 * (np.arange(198) == at("IND"))
    incomes = []
    for market in (False, True):
        bf.register_sector(
            "heat", lambda now: only_india * now.warming, replaces="all", market=market
        )
        paths = quiet_run(best_guess=True).trajectories()
        incomes.append(paths.income.sel(year=2100, country=["IND", "USA"]))
    ratio = incomes[1] / incomes[0]
    assert ratio[0] < 0.99 and ratio[1] == pytest.approx(1)
    bf.register_sector("heat", lambda now: pt.sinh(now.warming / 1000) * 1000, replaces="all")
    unusual = guess()
    bf.register_sector("heat", lambda now: now.warming, replaces="all")
    np.testing.assert_allclose(unusual, guess(), rtol=1e-3)


@pytest.mark.slow
def test_a_reduction_runs_over_the_countries_of_one_draw():
    def by_share(axis):
        def loss(now, slope):
            share = now.income_per_head / now.income_per_head.sum(**axis)
            return slope.mean() * share * now.warming.max()

        return loss

    table = np.resize([4999, 5002, 5003], 198)
    functions = {
        "no_axis": by_share({}),
        "last_axis": by_share({"axis": -1, "keepdims": True}),
        "whole": lambda now, slope: slope * now.warming * table / 5000,
        "floats": lambda now, slope: slope * now.warming * (table / 5000),
        "flat": per_degree,
    }
    for name, function in functions.items():
        bf.register_sector(name, function, {"slope": 0.5}, replaces="all")
    result = quiet_run(draws=4, last_year=2060, discount="constant:0.03")
    costs = result.tree["posterior_predictive"]["nscc_sector"]
    no_axis, last_axis, whole, floats, flat = (costs.sel(sector=x).to_numpy() for x in functions)
    np.testing.assert_allclose(no_axis, last_axis, rtol=1e-12)
    np.testing.assert_allclose(whole, floats, rtol=1e-12)
    # Shares add up to 1 in each year, so their averages over the years nearly do.
    np.testing.assert_allclose((no_axis / flat).sum(axis=2), 1, rtol=0.05)


@pytest.mark.parametrize(
    ("function", "is_step"),
    [
        (lambda now: pt.floor(now.sea_level * 5), True),
        (lambda now: pt.switch(now.warming > 2, 1.0, 0.0), True),
        (lambda now: now.warming**2 + 0.1 * (now.co2 > 600), True),
        (lambda now: pt.sign(now.warming - 3), True),
        (lambda now: pt.round(now.warming * 10) * now.population, True),
        (lambda now: now.warming % 1, True),
        (lambda now: now.warming // 1, True),
        (lambda now: pt.constant(np.arange(30.0))[now.warming.astype("int64")], True),
        (lambda now: (now.warming > 2) & (now.income_per_head < 1000) & (now.year < 2060), True),
        (lambda now: pt.switch(now.warming > 2, now.warming - 2, 0.0), False),
        (lambda now: pt.maximum(now.sea_level - 0.5, 0), False),
        (lambda now: pt.sigmoid((now.warming - 2) / 0.1), False),
        (lambda now: now.warming * (now.year > 2050) * (now.income_per_head < 1000), False),
    ],
)
def test_a_step_is_warned_of_and_a_bend_is_not(function, is_step):
    bf.register_sector("flood", function)
    assert any("pt.sigmoid" in text for text in sectors.ADDED["flood"].warnings) == is_step


def test_a_run_repeats_the_warning_about_a_step_whose_size_is_uncertain():
    size = {"distribution": "normal", "mu": 0, "sigma": 1, "by": "region"}
    bf.register_sector("flood", lambda now, size: size * (now.warming > 2), {"size": size})
    assert any("'flood' jumps" in text for text in prepare({}).warnings)
    assert not any("jumps" in text for text in prepare({"sectors": []}).warnings)


def test_a_damage_form_may_not_mix_draws_and_is_warned_of_a_step(monkeypatch):
    for mixing in (lambda t, a: a * t / t.max(), lambda t, a: pt.sum(a) * t):
        with pytest.raises(bf.InputError, match="mixes the values"):
            bf.register_damage_form("mixing", mixing)
    monkeypatch.setitem(registry.ADDED, "stairs", None)  # so that it is removed afterwards
    bf.register_damage_form("stairs", lambda t, a: a * pt.floor(t))
    assert "'stairs' jumps" in curves.of_forms(("hope", "stairs")).warnings[0]
    bf.register_damage_form("stairs", lambda t, a: a * pt.switch(t > 1, t - 1, 0))
    assert not curves.of_forms(("hope", "stairs")).warnings


def test_its_priors_can_be_set_and_it_can_be_left_out():
    bf.register_sector(
        "labour",
        per_degree,
        {"slope": {"distribution": "uniform", "lower": 0, "upper": 2, "by": "region"}},
    )
    assert draws.sample(prepare({}), range(4))["labour_slope"].shape == (4, 16)
    assert draws.best_guess(prepare({"set": "labour_slope=0.3"}))["labour_slope"].max() == 0.3
    assert "labour" not in prepare({"sectors": []}).damages.equations.sectors
    assert "were left out" in prepare({"damage": "hope"}).warnings[0]
    with pytest.raises(bf.InputError, match="damages by sector"):
        prepare({"damage": "hope", "sectors": "labour"})


@pytest.mark.parametrize(
    "prior",
    [
        pm.Normal.dist(1, 0.2),
        pm.HalfNormal.dist(2),
        pm.TruncatedNormal.dist(1, 2, lower=0),
        pm.LogNormal.dist(0.3, 0.4),
        pm.Gamma.dist(3, 2),
        pm.Triangular.dist(0, 4, 1),
        pm.Uniform.dist(1, 2),
    ],
)
def test_a_pymc_prior_keeps_its_distribution(prior):
    bf.register_sector("labour", per_degree, {"slope": prior})
    upper_quartile = prepare({}).parameters["labour_slope"].prior.quantile(np.array(0.75))
    assert np.exp(pm.logcdf(prior, upper_quartile).eval(mode="FAST_COMPILE")) == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "My Sector"}, "lower-case"),
        ({"name": "cooling"}, "replaces"),
        ({"priors": {}}, "one argument per prior"),
        ({"priors": {"slope": pm.Beta.dist(1, 2)}}, "Normal, TruncatedNormal"),
        ({"priors": {"slope": {"distribution": "normal"}}}, "In the prior of 'slope'"),
        ({"replaces": "colling"}, "Did you mean 'cooling'"),
        ({"function": lambda now, slope: slope if now.warming > 2 else 0}, "pt.switch"),
        ({"function": lambda now, slope: slope * now.temperature}, "temperature"),
        ({"function": lambda now, slope: slope * np.ones(16)}, "one for each"),
        ({"function": lambda now, slope: slope * pm.Normal.dist()}, "random numbers"),
    ],
)
def test_a_mistake_is_refused_when_it_is_registered(arguments, message):
    with pytest.raises(bf.InputError, match=message):
        bf.register_sector(
            **{"name": "labour", "function": per_degree, "priors": {"slope": 1}} | arguments
        )
    assert not sectors.ADDED
