"""The eight forms, their weights, and their way into the national costs."""

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from scipy.special import softmax

import bayes_fund as bf
from bayes_fund.engine import draws
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inference import sampling
from bayes_fund.inference.damages import closed_form, damage_fit, damage_models
from bayes_fund.inputs import registry
from bayes_fund.inputs.curves import DAMAGE_POSTERIOR, FITTED_FORMS, published_names
from bayes_fund.inputs.experiment import prepare
from bayes_fund.readers.estimates import read_estimates
from bayes_fund.storage.stored import described
from tests.helpers import quiet_run, quietly, write

EXACT = [0.0754, 0.1008, 0.0970, 0.2530, 0.3380, 0.0088, 0.0000, 0.1270]
TOL = read_estimates("tol2019")
FORMS = damage_models.all_forms(TOL.warming_c.to_numpy())
SHORT = {"draws": 300, "tune": 300, "chains": 2}


def simulated(path, curve, noise=0.05):
    rng = np.random.default_rng(3)
    warming = rng.uniform(0.2, 6, 400)
    impact = -curve(warming) + rng.normal(0, noise, len(warming))
    pd.DataFrame({"warming_c": warming, "impact_pct_gdp": impact}).to_csv(path, index=False)
    return path


def test_the_shipped_fit_is_current_exact_and_converged():
    fit = bf.load(DAMAGE_POSTERIOR)
    assert described(fit.tree, "input_hashes")["estimates"] == damage_fit.estimates_digest(TOL)
    weights = fit.weights()
    assert weights.form.tolist() == list(FITTED_FORMS) == list(FORMS)
    np.testing.assert_allclose(weights.weight, EXACT, atol=1e-4)
    exact = [
        closed_form.exact_log_evidence(form, TOL, np.array([27.0]))[0] for form in FORMS.values()
    ]
    np.testing.assert_allclose(weights.log_evidence, exact)
    rows = fit.summary()
    assert rows.r_hat.max() <= 1.01 and rows.ess_bulk.min() >= 400 and not weights.divergences.any()
    # Zellner's prior shrinks least squares by n / (n + 1).
    means = rows.set_index(["form", "parameter"])["mean"]
    np.testing.assert_allclose(
        [means["nordhaus", "a1"], means["hope", "a1"]],
        np.array([0.19384, 0.7134]) * 27 / 28,
        rtol=0.01,
    )


@pytest.mark.parametrize("name", ["nordhaus", "tol_linear"])
def test_sampled_evidence_matches_the_closed_form(name):
    data = TOL.assign(weight=np.linspace(0.5, 1.5, len(TOL)))
    model = damage_models.damage_model(FORMS[name], data, "normal", 27.0)
    sampled, _ = damage_models.sampled_log_evidence(model, seed=1, particles=1000)
    assert sampled == pytest.approx(
        closed_form.exact_log_evidence(FORMS[name], data, np.array([27.0]))[0], abs=0.15
    )


@pytest.mark.slow
def test_a_fit_recovers_the_form_that_made_the_data(tmp_path):
    data = simulated(tmp_path / "kinked.csv", lambda t: 1.5 * np.maximum(t - 1.2, 0))
    fit = quietly(bf.fit_damages, data, out=tmp_path / "fit", **SHORT)
    weights, found = (
        fit.weights().set_index("form"),
        fit.summary().set_index(["form", "parameter"]).q50,
    )
    assert weights.weight.idxmax() == "newbold_marten"
    np.testing.assert_allclose(found["newbold_marten"][["a1", "threshold"]], [1.5, 1.2], rtol=0.02)
    assert weights.stacking_weight.sum() == pytest.approx(1)
    assert set(quiet_run(draws=8, damage=tmp_path / "fit").damage_form.to_numpy()[0]) <= {
        "newbold_marten",
        "tol_linear",
    }


def test_a_users_form_joins_the_average(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "ADDED", {})
    monkeypatch.setattr(damage_models, "ADDED", registry.ADDED)
    bf.register_damage_form("power", lambda t, a, b: a * abs(t) ** b, {"b": pm.Uniform.dist(1, 4)})
    assert list(damage_models.all_forms(TOL.warming_c.to_numpy())) == [*FITTED_FORMS, "power"]
    data = simulated(tmp_path / "power.csv", lambda t: 0.2 * t**2.6)
    fit = quietly(
        bf.fit_damages,
        data,
        forms=["nordhaus", "power"],
        out=tmp_path / "fit",
        no_report=True,
        **SHORT,
    )
    assert fit.summary().query("parameter == 'b'").q50.item() == pytest.approx(2.6, abs=0.02)
    assert (quiet_run(draws=8, damage=tmp_path / "fit").damage_form == "power").all()
    registry.ADDED.clear()
    with pytest.raises(bf.InputError, match="register_damage_form"):
        bf.run(damage=tmp_path / "fit")
    with pytest.raises(bf.InputError, match="not linear in a, b"):
        bf.register_damage_form("bent", lambda t, a, b: a * t**b)


def test_a_student_t_likelihood_resists_an_outlier_and_a_short_fit_says_so(tmp_path, caplog):
    rows = "".join(f"{t},{-0.2 * t * t}\n" for t in np.linspace(0.5, 5, 30))
    data = write(tmp_path / "outlier.csv", f"warming_c,impact_pct_gdp\n{rows}5,-40\n")
    with pytest.warns(bf.BayesFundWarning, match="NOT CONVERGED: for nordhaus.*ESS"):
        fit = bf.fit_damages(
            data,
            likelihood="student_t",
            forms="nordhaus",
            quiet=True,
            draws=100,
            tune=200,
            chains=2,
        )
    assert fit.summary().query("parameter == 'a1'").q50.item() == pytest.approx(0.2, abs=0.02)
    assert not caplog.records


def test_reweighting_gives_the_evidence_under_other_prior_widths():
    form, options = FORMS["tol_parabolic"], damage_fit.FitOptions()
    model = damage_models.damage_model(form, TOL, "normal", 27.0)
    posterior = sampling.sample(sampling.compile_nuts(model), options)["posterior"]
    exact = closed_form.exact_log_evidence(form, TOL, 27 * damage_fit.WIDTHS**2)
    np.testing.assert_allclose(
        damage_fit._evidence_by_width(posterior, 27.0)[1:], (exact - exact[2])[1:], atol=0.1
    )


def test_all_13_choices_are_finite_and_the_average_is_their_weighted_mean():
    world = {}
    for name in ["bma", *FITTED_FORMS, *published_names()]:
        experiment = prepare({"damage": name})
        costs = Simulator(experiment).results(draws.sample(experiment, range(1000)), 1000)
        assert np.isfinite(costs["nscc"]).all(), name
        world[name] = costs["nscc_world"][:, 0]
    assert len(world) == 13
    gap = world["bma"] - sum(
        weight * world[name] for name, weight in zip(FITTED_FORMS, EXACT, strict=True)
    )
    assert (abs(gap.mean(axis=0)) < 3 * gap.std(axis=0) / np.sqrt(1000)).all()


def test_each_draw_records_its_form_and_the_variance_splits():
    result = quiet_run(draws=400, damage="bma", scenario="ssp5")
    shares = (
        result.damage_form.to_series()
        .value_counts(normalize=True)
        .reindex(FITTED_FORMS, fill_value=0)
    )
    np.testing.assert_allclose(shares, EXACT, atol=0.06)
    split = result.variance_by_form().merge(result.summary())
    np.testing.assert_allclose(split.within + split.between, split.sd**2 * 399 / 400)
    assert (split.between > 0).all() and any("past 6 °C" in text for text in result.warnings)


def test_built_in_data_sets():
    assert [len(read_estimates(name)) for name in ("tol2019", "tol2024", "howard_sterner")] == [
        27,
        66,
        21,
    ]
    assert read_estimates("tol2024").weight.nunique() > 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("warming_c,impact_pct_gdp\n1,-1\n2,-2\n", "too few estimates: 2"),
        ("warming_c,impact_pct_gdp\n" + "2.5,-1\n" * 6, "single warming level"),
        ("warming_c,result\n" + "2.5,-1\n" * 6, "no column 'impact_pct_gdp'"),
        ("a,b\n1,2\n", "warming_c and impact_pct_gdp"),
        ("warming_c,impact_pct_gdp,weight\n1,-1,-2\n", "row 2, column 'weight'"),
    ],
)
def test_unusable_estimates_are_refused(tmp_path, text, message):
    with pytest.raises(bf.InputError, match=message):
        bf.fit_damages(write(tmp_path / "data.csv", text))


def test_losses_that_look_positive_get_a_warning(tmp_path):
    path = write(
        tmp_path / "data.csv",
        "warming_c,impact_pct_gdp\n" + "".join(f"{t},{t}\n" for t in range(1, 7)),
    )
    with pytest.warns(bf.BayesFundWarning, match="a loss is negative"):
        read_estimates(str(path))


def test_the_scale_of_the_weights_changes_the_fit():
    shares = TOL.assign(weight=1 / 27)
    evidence = [closed_form.exact_log_evidence(x, shares, np.array([27.0])) for x in FORMS.values()]
    weights = dict(zip(FORMS, softmax(np.concatenate(evidence)), strict=True))
    assert weights["hope"] == pytest.approx(0.109, abs=5e-4)


@pytest.mark.slow
def test_a_selection_from_a_data_frame_is_fitted():
    ours = TOL.assign(impact_pct_gdp=-TOL.loss_pct, set="ours")
    frame = pd.concat([ours.assign(set="theirs", impact_pct_gdp=-9.0), ours])
    fit = quietly(bf.fit_damages, frame, select="set=ours", forms="hope", **SHORT)
    assert described(fit.tree, "input_hashes")["estimates"] == damage_fit.estimates_digest(TOL)
    assert "--select set=ours" in fit.tree.attrs["command"]
