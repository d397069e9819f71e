"""Each body of evidence in the whole model."""

import numpy as np
import pandas as pd
import pytest

import bayes_fund as bf
from bayes_fund.bundled import table
from bayes_fund.cli.listings import listing
from bayes_fund.dynamics.damages import BODIES
from bayes_fund.inputs.experiment import prepare
from bayes_fund.report import printing
from tests.helpers import at, guess, quiet_run, quietly

NEWER = ["give", "coacch", "kalkuhl_wenz", "burke"]
slow = pytest.mark.slow


@pytest.fixture(scope="module", params=NEWER)
def thousand(request):
    return quiet_run(damage=request.param)


@slow
def test_a_thousand_draws_are_finite_unbounded_and_add_up(thousand):
    draws = thousand.tree["posterior_predictive"]
    assert draws.nscc.shape[1:3] == (1000, 198) and np.isfinite(draws.nscc).all()
    gap = abs(draws.nscc_sector.sum("sector") - draws.nscc)  # sectors are stored to six digits
    assert (gap <= 1e-6 * abs(draws.nscc_sector).sum("sector")).all()
    np.testing.assert_allclose(draws.nscc.sum("country"), draws.nscc_world, rtol=1e-9)
    assert thousand.config["bound"] is None and (thousand.summary("WLD")["mean"] > 0).all()
    assert any("beyond the evidence" in text for text in thousand.warnings)


@slow
def test_a_draw_replays_and_nothing_comes_before_its_pulse(thousand):
    paths = thousand.trajectories(5)
    discounted = (paths.marginal_damage.sum("sector") * paths.discount_factor).sum("year")
    np.testing.assert_allclose(
        discounted.transpose("country", "emission_year", "discount"),
        thousand.nscc[0, 5],
        rtol=1e-6,
        atol=1e-10,
    )
    assert (paths.marginal_damage.sel(year=slice(None, 2024)) == 0).all()


@slow
@pytest.mark.parametrize("name", NEWER)
def test_other_gases_years_and_scenarios(name):
    carbon, methane = (
        guess(damage=name, gas=gas, scenario="ssp3", year=[2019, 2150]).sum(axis=0)
        for gas in ("CO2", "CH4")
    )
    assert (carbon > 0).all() and (methane / carbon > 5).all() and (methane / carbon < 150).all()


@slow
def test_the_recipe_give_is_its_equations_by_hand():
    result = quiet_run(model="give", best_guess=True)
    assert (
        result.unit == "2020 US$/tCO2 at purchasing power parity"
        and result.config["last_year"] == 2300
    )
    paths = result.trajectories()
    now, base = paths.sel(year=2053), paths.sel(year=2019)
    assert not base.loss.sel(sector=["mortality", "agriculture", "energy"]).any()
    rate = (
        table("death_rate").query("code == 'IND' and scenarios.str.contains('ssp2')")["2055"].item()
    )
    india, warming = now.sel(country="IND"), now.temperature.item()
    expected = {"mortality": 0.00391 * rate / 1000 * 158.7459, "energy": 0.057410102 / 100}
    for sector, share in expected.items():
        assert india.loss.sel(sector=sector).item() == pytest.approx(
            share * warming * india.income.item(), rel=1e-5
        )
    shares = (now.loss.sel(sector="agriculture") / now.income).to_series()
    richer = (now.income_per_head / paths.income_per_head.sel(year=2018)).to_numpy()
    shares /= table("study_countries").farm_share_2018.to_numpy() * richer**-0.31  # of farm output
    assert shares.groupby(table("countries").region.to_numpy()).std().max() < 1e-9 < shares.std()


@slow
def test_burkes_persistence_raises_the_cost_and_is_shown():
    costs = [
        guess(damage="burke", set=f"growth_persistence={x}")[:, 0, 1] for x in (0, 0.5, 0.9, 1)
    ]
    assert (np.diff([x[at("IND")] for x in costs]) > 0).all() and all(
        x[at("RUS")] < 0 for x in costs
    )
    assert costs[1][at("IND")] / costs[0][at("IND")] == pytest.approx(
        1.9, abs=0.15
    )  # near 1/(1 − φ)
    permanent = quiet_run(damage="burke", set="growth_persistence=1", best_guess=True)
    paths = permanent.trajectories()
    gap, india = (
        paths.income_gap,
        paths.sel(country="IND", emission_year=2025, discount="ramsey:0.03,1"),
    )
    earned = (india.income_per_head * np.exp(india.income_gap)).sel(year=[2059, 2060]).to_numpy()
    factors = india.discount_factor.sel(year=[2060, 2061]).to_numpy()
    assert factors[0] / factors[1] == pytest.approx(0.03 + earned[1] / earned[0])
    assert (gap.sel(year=2200) == gap.sel(year=2100)).all() and (
        gap.sel(year=2099) != gap.sel(year=2100)
    ).all()
    assert "Assumed: growth_persistence = 1" in printing.heading(permanent)
    assert (
        prepare({"damage": "burke", "model": "posterior_v2"})
        .damages.attributes["assumptions"]
        .endswith("uniform(lower=0, upper=1)")
    )
    assert "stop growing in 2100" in prepare({"damage": "burke", "year": 2100}).warnings[0]


@slow
def test_kalkuhl_and_wenzs_effect_adds_up_to_one_on_the_level():
    paths = quiet_run(damage="kalkuhl_wenz", best_guess=True).trajectories().sel(country="NGA")
    first, last = paths.national_temperature.sel(year=[2020, 2150]).to_numpy()
    integral = (0.00641 + 0.00345) * (last - first) - (0.00109 + 0.000718) * (
        last**2 - first**2
    ) / 2
    assert np.diff(paths.income_gap.sel(year=[2020, 2150])).item() == pytest.approx(
        integral, rel=0.02
    )


@slow
def test_with_full_persistence_the_countries_follow_ricke(sources):
    published = pd.read_csv(sources / "damages/ricke2018_cscc.csv").query("reference_case == 1")
    theirs = published.set_index("iso3").cscc_p50
    options = {
        "damage": "burke",
        "set": "growth_persistence=1",
        "emissions": "ssp460",
        "year": 2020,
    }
    result = quiet_run(discount="ramsey:0.02,1.5", price_year=2010, draws=512, **options)
    ours = result.summary().set_index("code").q50.drop("WLD")
    ours, theirs = ours.align(theirs, join="inner")
    assert len(ours) > 160 and ours.corr(theirs) >= 0.88
    assert ours.rank().corr(theirs.rank()) >= 0.95 and (ours * theirs > 0).mean() >= 0.95


@slow
def test_a_decomposition_has_the_bodys_own_groups():
    world = quietly(bf.decompose, damage="burke", draws=16).indices().query("code == 'WLD'")
    assert (
        world.set_index("group").total_order[["persistence", "growth_effect", "warming_pattern"]]
        > 0
    ).all()


def test_a_bound_applies_only_on_request():
    bounds = [prepare({"damage": "burke", **more}).options.bound for more in ({}, {"bound": 50})]
    assert bounds == [None, 50] and prepare({"damage": "bma"}).options.bound == 200


def test_the_listings_say_what_each_is_and_what_was_filled_in():
    rows = listing("damages").set_index("name")
    assert set(BODIES) < set(rows.index) and (rows.map(len) > 1).all().all()
    filled = listing("countries").set_index("code").filled
    assert filled.str.contains("mortality_region").sum() == 19 and "coacch_region" in filled["TUV"]


@slow
def test_every_kind_of_damage_knows_how_far_its_evidence_goes():
    for name in listing("damages")["name"]:
        limit = prepare({"damage": name}).damages.attributes["damage_data_limit"]
        assert limit == 7.2 if name == "bma_study" else 1 <= limit <= 6
