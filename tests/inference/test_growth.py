"""The fit of growth: its model against independent formulas, and the shipped posterior."""

import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bayes_fund as bf
from bayes_fund.bundled import table
from bayes_fund.dynamics.economy import deviations
from bayes_fund.inference import sampling
from bayes_fund.inference.growth import fit, model
from bayes_fund.inference.growth.paths import computed, named
from bayes_fund.inference.growth.record import GrowthRecord
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.growth import GROWTH_POSTERIOR
from bayes_fund.readers.places import countries
from bayes_fund.storage.stored import described
from tests.helpers import ROOT, quiet_run, quietly

RECORD = table("growth_record")


@pytest.fixture(scope="module")
def shipped():
    return bf.load(GROWTH_POSTERIOR)


@settings(max_examples=10)
@given(st.floats(0.1, 3), st.floats(2, 80), st.floats(0, 4))
def test_period_covariances_are_means_of_the_instants(spread, memory, noise):
    p = named({"x_world_spread": spread, "x_world_memory": memory, "x_world_noise": noise})
    start, end = np.array([15.0, 10, 0]), np.array([18.0, 15, 5])
    instants = [np.linspace(a, b, 601)[1::2] for a, b in zip(start, end, strict=True)]
    means = [[np.exp(-abs(a[:, None] - b) / memory).mean() for b in instants] for a in instants]
    np.testing.assert_allclose(
        computed(deviations.covariance(p, "x", "world", start, end))(),
        spread**2 * np.array(means) + np.diag(noise**2 / (end - start)),
        rtol=1e-4,
        atol=1e-9,
    )


@pytest.mark.parametrize("code", ["USA", "IND", "UKR", "AFG"])
def test_a_countrys_likelihood_is_a_multivariate_t_over_its_own_periods(code):
    rng, at = np.random.default_rng(1), countries().codes.index(code)
    world, regions = rng.normal(2, 1, 12), rng.normal(size=(16, 12))
    values = {"national_spread": 1.5, "national_memory": 9, "national_noise": 3, "tail": 4}
    values |= {"rich_ratio": 0.4, "convergence": 0.5, "frontier_pull": 0.7}
    values |= {"of_world": world, "of_regions": regions}
    p = named({f"growth_{name}": x for name, x in values.items()})
    ours = computed(model.log_likelihood(p, "growth", GrowthRecord.until(2018, RECORD)))()[at]

    rows = RECORD[(RECORD.code == code) & (RECORD.end <= 2018)].iloc[::-1]
    gap, start, end = (rows[name].to_numpy(float) for name in ("gap", "start", "end"))
    scale, n = np.interp(gap, [np.log(0.25), 0], [1, 0.4]), len(rows)
    mean = world[:n] + 0.5 * (np.log(0.25) - gap) - 0.7 * gap.clip(min=0)
    mean += scale * regions[countries().region_index[at], :n]
    shape = computed(deviations.covariance(p, "growth", "national", start, end))()
    theirs = stats.multivariate_t(mean, np.outer(scale, scale) * shape, 4)
    assert ours == pytest.approx(theirs.logpdf(rows.income_growth.to_numpy()))


def test_the_shipped_posterior_is_not_stale(shipped):
    parameters = fit.parameters_for(fit.GrowthOptions())
    assert described(shipped.tree, "input_hashes") == fit.input_hashes(parameters, RECORD)
    assert shipped.tree.attrs["equations_version"] == deviations.GROWTH_EQUATIONS_VERSION
    assert shipped.config == fit.GrowthOptions().model_dump()


@pytest.mark.parametrize("which", ["convergence", "early_convergence"])
def test_the_shipped_posterior_converged(shipped, which):
    assert not sampling.shortfalls(described(shipped.tree, which), "growth")


def test_fitted_to_1990_it_covers_what_followed(shipped):
    coverage = shipped.coverage().set_index(["period", "level"]).coverage
    assert 0.82 <= coverage["1990-2018", 0.9] <= 0.96
    assert 0.40 <= coverage["1990-2018", 0.5] <= 0.62
    assert {0.5, 0.9} == set(coverage["2019-2024"].index)


def test_what_followed_is_the_sources_growth(shipped, sources):
    history = pd.read_csv(sources / "countries/history.csv", index_col=["year", "iso3"])
    logs = np.log(history.gdp_const2015_usd / history.population)
    for period, (first, last) in {"1990-2018": (1990, 2018), "2019-2024": (2018, 2024)}.items():
        rows = shipped.forecasts()
        rows = rows[rows.period == period]
        growth = 100 * (logs[last] - logs[first]) / (last - first)
        np.testing.assert_allclose(rows.observed, growth[rows.code], atol=1e-3)


def test_the_outlook_is_centred_and_wider_for_the_poor(shipped):
    ahead = shipped.outlook().set_index("code")
    assert 0.5 < ahead.sd["WLD"] < 1.3 and ahead.sd["USA"] < ahead.sd["IND"] < ahead.sd["NGA"]
    assert abs(ahead.q50["WLD"] - ahead.scenario["WLD"]) < 0.1
    assert shipped.prior_sensitivity().world_sd.is_monotonic_increasing


def test_the_manual_quotes_the_shipped_posterior(shipped):
    text = (ROOT / "docs/economy.md").read_text(encoding="utf-8")
    for _, rows in shipped.coverage().groupby("period"):
        half, most = rows.itertuples()
        assert (
            f"| {half.period} | {half.countries} | {half.coverage:.0%} | {most.coverage:.0%} |"
            in text
        )
    for x in shipped.outlook().query("code in ['WLD', 'USA', 'IND', 'NGA']").itertuples():
        cells = f"| {x.scenario:.2f} | {x.q50:.2f} | {x.q05:z.1f} to {x.q95:.1f} | {x.sd:.2f} |"
        assert cells.replace("-", "−") in text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"set": {"climate_sensitivity": 3}}, "not part of the fit"),
        ({"set": {"growth_world_memory": 0}}, "above 0"),
        ({"priors": {"growth_world_spread": {"sigma": -1}}}, "sigma must be above 0"),
    ],
)
def test_a_fit_refuses(options, words):
    with pytest.raises(bf.InputError, match=words):
        bf.fit_growth(**options)


@pytest.mark.slow
def test_a_fit_of_ones_own_drives_a_run_that_replays_without_it(tmp_path, open_page):
    folder, calm = tmp_path / "fit", {"growth_world_spread": 0.01, "growth_world_noise": 0.01}
    own = quietly(bf.fit_growth, set=calm, draws=30, tune=50, chains=2, out=folder)
    assert "NOT CONVERGED" in own.warnings[0]
    assert own.outlook().sd[0] < 0.5
    columns = list(pd.read_csv(folder / "coverage.csv"))
    assert columns == ["fitted_to", "period", "level", "countries", "coverage"]
    assert "1990" in open_page(folder / "report.html").inner_text("#answer")
    assert prepare({"growth": folder}).parameters["growth_world_spread"].prior["value"] == 0.01
    with pytest.raises(bf.InputError, match="Leave out one"):
        prepare({"growth": folder, "set": {"ecgradd": 0}})

    result = quiet_run(growth=folder, draws=16)
    assert any("In the fit of growth: NOT CONVERGED" in text for text in result.warnings)
    shutil.rmtree(folder)
    stored = result.tree["posterior_predictive"]["co2_emissions"][0, 5]
    replayed = result.trajectories(5).co2_emissions * 44 / 12 / 1000
    np.testing.assert_allclose(replayed, stored, rtol=1e-6, atol=1e-6)
