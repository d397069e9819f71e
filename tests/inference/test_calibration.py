"""The climates' posteriors."""

import arviz as az
import numpy as np
import pandas as pd
import pymc as pm
import pytensor.tensor as pt
import pytest
from pytensor.compile.mode import Mode
from scipy import stats

import bayes_fund as bf
from bayes_fund.dynamics.climate import CLIMATES
from bayes_fund.engine import draws
from bayes_fund.inference.climate import calibration, climate_checks, climate_model, residuals
from bayes_fund.inference.climate.calibration import CalibrationOptions
from bayes_fund.inputs.climate import COUPLED, OLD, POSTERIORS, climate_history
from bayes_fund.inputs.experiment import prepare
from bayes_fund.storage.stored import described

RESAMPLE = "stale: run `python -m scripts.store_posteriors climate`"
both = pytest.mark.parametrize("model", [COUPLED, OLD])


@pytest.fixture(scope="module")
def fits():
    return {model: bf.load(path) for model, path in POSTERIORS.items()}


@pytest.fixture(scope="module")
def shipped(fits):
    return fits[COUPLED]


def values_of(fit):
    fixed = {name: np.array(x) for name, x in described(fit.tree, "fixed").items()}
    return fixed | {
        name: x.to_numpy().ravel() for name, x in fit.tree["posterior"].data_vars.items()
    }


@both
def test_the_shipped_posterior_has_todays_priors_and_data(fits, model):
    parameters, tree = climate_model.calibrated_parameters(model), fits[model].tree
    current = calibration.input_hashes(model, parameters, climate_model.observed(model))
    assert described(tree, "input_hashes") == current, RESAMPLE
    assert tree.attrs["equations_version"] == CLIMATES[model].version, RESAMPLE
    assert POSTERIORS[model].stat().st_size < 3_500_000


@both
@pytest.mark.slow
def test_the_shipped_posterior_has_todays_equations(fits, model):
    """This catches a change for which nobody raised their version."""
    again = climate_checks.assessment(model, values_of(fits[model]))
    np.testing.assert_allclose(again["q50"], fits[model].assessment().q50, 1e-9, err_msg=RESAMPLE)


def test_a_new_prior_or_observation_makes_it_stale(shipped):
    stored, seen = described(shipped.tree, "input_hashes"), climate_model.observed(COUPLED)
    wider = calibration.parameters_for(CalibrationOptions(priors={"pattern_effect": {"sigma": 1}}))
    changed = calibration.input_hashes(COUPLED, wider, seen.assign(value=seen.value + 0.01))
    assert all(changed[key] != stored[key] for key in stored)


@both
def test_it_converged(fits, model):
    rows, diverging = (
        az.summary(fits[model].tree, round_to="none"),
        fits[model].tree["sample_stats"],
    )
    assert rows.r_hat.max() <= 1.01 and rows[["ess_bulk", "ess_tail"]].min().min() >= 400
    assert diverging["diverging"].shape[0] == 4 and not diverging["diverging"].any()


def test_its_medians_agree_with_ar6(shipped):
    rows = shipped.assessment().set_index("quantity")
    assert len(rows) == 10 and rows.median_in_range.all()
    warming = rows.filter(like="warming", axis=0)
    np.testing.assert_allclose(warming.q50, [1.8, 2.7, 3.6, 4.4], rtol=0.15)
    assert 2.6 <= rows.q50["climate_sensitivity"] <= 3.6
    assert np.median(values_of(shipped)["land_use_scale"]) >= 0.65


@pytest.mark.parametrize(
    ("names", "count", "low", "high"),
    [
        ("pulse_co2_", 10, 0.9, 1.35),
        ("integrated_forcing_(ch4|n2o)", 2, 0.85, 1.15),
        ("co2_2100_", 4, 0.85, 1.15),
        ("tcre", 1, 1.35 / 1.65, 2 / 1.65),
        ("airborne_share_20", 1, 0.5 / 0.6, 0.7 / 0.6),
        ("airborne_share_100", 1, 0.31 / 0.41, 0.51 / 0.41),
    ],
)
def test_its_medians_agree_with_other_models(shipped, names, count, low, high):
    checks = shipped.checks()
    ratios = checks.ratio[checks.quantity.str.match(names)]
    assert len(ratios) == count and ratios.between(low, high).all()


def test_coverage_counts_only_what_the_model_predicts(shipped):
    years = shipped.coverage().set_index(["period", "quantity"]).years
    assert years["held out"].to_dict() == dict.fromkeys(
        ["co2", "ocean_heat", "sea_level", "temperature"], 6
    )
    assert "sea_level" not in years["fitted"] and years["fitted", "greenland"] == 8


def test_arviz_plots_it_as_it_is(shipped):
    shown = {"var_names": ["climate_sensitivity"], "backend": "none"}
    assert "dist" in az.plot_dist(shipped.tree, **shown).viz.children
    assert "trunk" in az.plot_forest(shipped.tree, **shown).viz.children


@both
@pytest.mark.slow
def test_its_report_is_rebuilt_with_what_it_holds(fits, model, tmp_path):
    fits[model].save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    for sign in ('id="pulses"', "Warming from N2O after 100 years", "pattern effect"):
        assert (sign in page) == (model == COUPLED)
    assert (tmp_path / "checks.csv").exists() == (model == COUPLED)


def test_a_run_takes_whole_rows_of_the_posterior(shipped):
    experiment, stored = prepare({}), values_of(shipped)
    pairs = [
        set(zip(x["climate_sensitivity"], x["aerosol_cloud_forcing"], strict=True))
        for x in (draws.sample(experiment, range(50)), stored)
    ]
    assert pairs[0] < pairs[1] and len(pairs[0]) > 45
    order = experiment.climate.joints[0].order
    assert stats.spearmanr(order, stored["climate_sensitivity"]).statistic > 0.7


@pytest.mark.slow
def test_the_projection_starts_from_the_calibrated_equations(few):
    """And what the fit leaves out does not act before 2019."""
    guess = draws.best_guess(prepare({}))
    values = {name: np.repeat(x, 2) for name, x in guess.items() if x.ndim == 1}
    for name in climate_model.RECORDS[COUPLED].uninformed:
        values[name][1] *= 2
    past = climate_model.simulate(COUPLED, values, climate_history(COUPLED, 2018))
    assert past["co2"][-1, 0] == pytest.approx(
        few.tree["best_guess"]["co2"].sel(time=2018).item(), rel=1e-5
    )
    for name, x in past.items():
        np.testing.assert_allclose(x[:, 0], x[:, 1], 1e-12, 1e-12, err_msg=name)


@both
def test_the_fit_never_sees_the_years_after_2018(model):
    seen, parameters = climate_model.observed(model), climate_model.calibrated_parameters(model)
    altered = seen.assign(value=seen.value.where(seen.year <= 2018, 1e6))
    fit = climate_model.calibration_model(model, parameters, altered)
    assert all(fit.rvs_to_values[rv].data.max() < 1000 for rv in fit.observed_RVs)


SERIES = pd.DataFrame(
    {"year": np.arange(2009, 2021), "value": np.sin(np.arange(12)), "error": np.linspace(1, 0, 12)}
)
NOISE = {"x_noise": 0.8, "x_autocorrelation": 0.6, "x_slow_noise": 0.7}


def covariance(kind, years):
    """Of the residuals, written out."""
    lags = np.abs(np.subtract.outer(*[np.arange(years)] * 2))
    scale = np.hypot(0.8, SERIES.error.to_numpy()[:years])
    matrix = np.outer(scale, scale) * 0.6**lags
    if kind is residuals.Anchored:
        slope = matrix[9] / matrix[9, 9]
        return matrix + (0.5**2 - matrix[9, 9]) * np.outer(slope, slope)
    return matrix + (kind is residuals.WithSlowVariability) * 0.7**2 * np.exp(-lags / 20)


KINDS = [residuals.Quantity, residuals.Anchored, residuals.WithSlowVariability]


@pytest.mark.parametrize("kind", KINDS)
def test_each_likelihood_is_the_normal_density_of_its_residuals(kind):
    with pm.Model() as model:
        kind("1", None, 1.0).observe("x", pt.constant(np.zeros(10)), SERIES[:10])
    model = pm.do(model, {name: np.float64(x) for name, x in NOISE.items() if name in model})
    mode = "JAX" if kind is residuals.WithSlowVariability else Mode("py", None)
    density = stats.multivariate_normal(cov=covariance(kind, 10)).logpdf(SERIES.value[:10])
    assert model.logp().eval(mode=mode) == pytest.approx(density)


@pytest.mark.parametrize("kind", KINDS)
def test_replicas_have_that_covariance_and_forecast_from_the_record(kind):
    values = {name: np.full(100_000, x) for name, x in NOISE.items()}
    rng, whole = np.random.default_rng(1), covariance(kind, 12)
    made = kind("1", None, 1.0).replicate("x", np.zeros((12, 100_000)), SERIES, values, rng)
    np.testing.assert_allclose(np.cov(made[:10]), whole[:10, :10], atol=0.03)
    gain = whole[10:, :10] @ np.linalg.inv(whole[:10, :10])
    np.testing.assert_allclose(made[10:].mean(axis=1), gain @ SERIES.value[:10], atol=0.01)
    left = whole[10:, 10:] - gain @ whole[:10, 10:]
    np.testing.assert_allclose(np.cov(made[10:]), left, atol=0.02)


@pytest.mark.slow
def test_a_fit_to_simulated_series_recovers_their_parameters(shipped, tmp_path):
    truth = {name: np.median(x) for name, x in values_of(shipped).items()}
    sought = {
        "climate_sensitivity": 2.2,
        "aerosol_cloud_forcing": -0.5,
        "airborne_years": 37.0,
        "heat_exchange": 1.0,
        "greenland_sensitivity": 1.5,
    }
    truth |= sought | {"temperature_autocorrelation": 0.6, "pattern_effect": 0.0}
    series = climate_model.observed(COUPLED)
    one = {name: np.array([x]) for name, x in truth.items()}
    for name, x in climate_checks.replicate(COUPLED, one, series, 5).items():
        if name != "sea_level":
            series.loc[series.quantity == name, "value"] = x[:, 0]
    options = CalibrationOptions(
        draws=150,
        tune=250,
        chains=2,
        set={"pattern_effect": 0.0, "pattern_fading_years": 10},
        priors={"n2o_lifetime": {"distribution": "uniform", "lower": 50, "upper": 60}},
    )
    fit = bf.Calibration(calibration.calibrate(options, False, series, command="test"))
    rows, prior = fit.summary().set_index("parameter"), fit.tree["prior"]
    for name, value in sought.items():
        assert abs(rows["mean"][name] - value) < 3 * rows.sd[name], name
        scale = np.log if name == "heat_exchange" else np.asarray  # its prior is lognormal
        assert scale(fit.tree["posterior"][name]).std() < 0.8 * scale(prior[name]).std(), name
    assert rows.q50["temperature_autocorrelation"] == pytest.approx(0.6, abs=0.2)
    fit.save(tmp_path, report=False)
    own = draws.best_guess(prepare({"climate": tmp_path}))
    assert own["pattern_effect"] == 0 and own["pattern_fading_years"] == 10
    assert own["climate_sensitivity"] < 2.8 and own["n2o_lifetime"] < 60


def test_calibrate_takes_the_old_climate_for_its_parameters():
    model, warnings = calibration.climate_for(CalibrationOptions(set={"aerosol_forcing": -1.1}))
    assert model == OLD and "'aerosol_forcing'" in warnings[0]
    assert calibration.climate_for(CalibrationOptions(model="posterior_v1")) == (OLD, [])
    with pytest.raises(bf.InputError, match="posterior, posterior_v1"):
        bf.calibrate(model="fund39")


def test_a_calibrated_prior_needs_calibrate():
    priors = {"climate_sensitivity": {"distribution": "normal", "mu": 3, "sigma": 0.5}}
    with pytest.raises(bf.InputError, match="bayes-fund calibrate"):
        bf.run(priors=priors)
    assert (
        prepare({"priors": priors, "climate": "prior"}).parameters["climate_sensitivity"].prior.kind
        == "normal"
    )
    with pytest.raises(bf.InputError, match="Give it to `run`"):
        bf.calibrate(set={"cooling_exponent": 2})
