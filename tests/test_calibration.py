"""The climate's posterior."""

import arviz as az
import numpy as np
import pytest

import bayes_fund as bf
from bayes_fund.bundled import table
from bayes_fund.dynamics.climate.fund.system import CLIMATE_EQUATIONS_VERSION
from bayes_fund.engine import draws
from bayes_fund.inference.climate import calibration, climate_checks, climate_model
from bayes_fund.inputs.climate import CLIMATE_POSTERIOR
from bayes_fund.inputs.experiment import prepare
from bayes_fund.storage.stored import described

OBSERVED = table("climate_observations")
RESAMPLE = "stale: run `python -m scripts.store_posteriors climate`"


@pytest.fixture(scope="module")
def shipped():
    return bf.load(CLIMATE_POSTERIOR)


def values_of(fit):
    fixed = {name: np.array(x) for name, x in described(fit.tree, "fixed").items()}
    return fixed | {
        name: x.to_numpy().ravel() for name, x in fit.tree["posterior"].data_vars.items()
    }


def test_the_shipped_posterior_is_not_stale(shipped):
    current = calibration.input_hashes(climate_model.climate_parameters(), OBSERVED)
    assert described(shipped.tree, "input_hashes") == current, RESAMPLE
    assert shipped.tree.attrs["equations_version"] == CLIMATE_EQUATIONS_VERSION, RESAMPLE
    # This catches a change of the equations for which nobody raised their version.
    again = climate_checks.assessment(values_of(shipped))
    np.testing.assert_allclose(again["q50"], shipped.assessment().q50, rtol=1e-9, err_msg=RESAMPLE)
    assert CLIMATE_POSTERIOR.stat().st_size < 2_000_000


def test_a_new_prior_or_observation_makes_it_stale(shipped):
    stored = described(shipped.tree, "input_hashes")
    wider = calibration.parameters_for(
        calibration.CalibrationOptions(priors={"aerosol_forcing": {"sigma": 1}})
    )
    changed = calibration.input_hashes(wider, OBSERVED.assign(value=OBSERVED.value + 0.01))
    assert all(changed[key] != stored[key] for key in stored)


def test_it_converged_and_lies_in_ar6s_very_likely_ranges(shipped):
    rows = az.summary(shipped.tree, round_to="none")
    assert rows.r_hat.max() <= 1.01 and rows[["ess_bulk", "ess_tail"]].min().min() >= 400
    assert (
        shipped.tree["sample_stats"]["diverging"].shape[0] == 4
        and shipped.convergence()["divergences"] == 0
    )
    checked = shipped.assessment().query("ar6_range == 'very likely'")
    assert len(checked) == 6 and checked.median_in_range.all()


def test_arviz_plots_it_as_it_is(shipped):
    assert "dist" in az.plot_dist(shipped.tree, backend="none").viz.children
    assert "trunk" in az.plot_forest(shipped.tree, backend="none").viz.children


def test_a_run_takes_whole_rows_of_the_posterior(shipped):
    drawn, stored = draws.sample(prepare({}), range(50)), values_of(shipped)
    pairs = [
        set(zip(x["climate_sensitivity"], x["aerosol_forcing"], strict=True))
        for x in (drawn, stored)
    ]
    assert pairs[0] < pairs[1] and len(pairs[0]) > 45


def test_the_projection_starts_from_the_calibrated_equations(few):
    experiment = prepare({})
    values = {name: x[0] for name, x in draws.best_guess(experiment).items() if x.ndim == 1}
    past = climate_model.simulate(values, climate_model.climate_history(2018))
    assert past["co2"][-1, 0] == pytest.approx(
        few.tree["best_guess"]["co2"].sel(time=2018).item(), rel=1e-7
    )


def test_the_fit_never_sees_the_years_after_2018():
    altered = OBSERVED.assign(value=OBSERVED.value.where(OBSERVED.year <= 2018, 1e6))
    model = climate_model.calibration_model(climate_model.climate_parameters(), altered)
    assert all(model.rvs_to_values[rv].data.max() < 1000 for rv in model.observed_RVs)


def test_a_fit_to_simulated_series_recovers_their_parameters(shipped, tmp_path):
    truth = {name: np.median(x) for name, x in values_of(shipped).items()}
    sought = {
        "climate_sensitivity": 4.2,
        "aerosol_forcing": -1.3,
        "co2_persistence": 0.95,
        "heat_exchange": 0.55,
    }
    truth |= sought | {f"{name}_autocorrelation": 0.6 for name in climate_model.QUANTITIES}
    series = OBSERVED[OBSERVED.quantity.isin(climate_model.QUANTITIES)].copy()
    for name, x in climate_checks.replicate(
        {k: np.array([v]) for k, v in truth.items()}, series, 5
    ).items():
        series.loc[series.quantity == name, "value"] = x[:, 0]
    options = calibration.CalibrationOptions(
        draws=250,
        tune=400,
        chains=2,
        set={"uptake_efficacy": truth["uptake_efficacy"]},
        priors={"aerosol_forcing": {"sigma": 1}},
    )
    fit = bf.Calibration(calibration.calibrate(options, False, series, command="test"))
    rows, prior = fit.summary().set_index("parameter"), fit.tree["prior"]
    for name, value in sought.items():
        assert abs(rows["mean"][name] - value) < 3 * rows.sd[name], name
        assert rows.sd[name] < 0.7 * prior[name].std(), name
    assert rows.q50["temperature_autocorrelation"] == pytest.approx(0.6, abs=0.15)
    fit.save(tmp_path, report=False)
    own = draws.best_guess(prepare({"climate": tmp_path}))
    assert own["uptake_efficacy"] == truth["uptake_efficacy"] and own["climate_sensitivity"] > 3.3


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
