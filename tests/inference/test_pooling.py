"""The damage fit with an error for each study, and curves past their data."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.special import softmax

import bayes_fund as bf
from bayes_fund.dynamics.damages.curves import BUILT_IN, parameter_names
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inference.damages import closed_form, damage_fit, damage_models, left_out
from bayes_fund.inference.damages.closed_form import Average, Design
from bayes_fund.inference.damages.scatter import Scatter
from bayes_fund.inputs.curves import AVERAGES, STUDY_POSTERIOR
from bayes_fund.inputs.experiment import prepare, restore
from bayes_fund.readers.estimates import read_estimates
from bayes_fund.storage.stored import described
from tests.helpers import MARKUP, quiet_run, quietly

TOL = read_estimates("tol2024")
FORMS = damage_models.all_forms(TOL.warming_c.to_numpy())
WEIGHTS = [0.167, 0.057, 0.053, 0.172, 0.406, 0.072, 0.001, 0.073]  # from a separate prototype


@pytest.fixture(scope="module")
def shipped():
    return bf.load(STUDY_POSTERIOR)


def relative_covariance(data, spread):
    """R = S (I + a² Z) S, written out."""
    scale, study = np.maximum(data.warming_c.abs().to_numpy(), 1) / 2.5, data.study.to_numpy()
    return np.outer(scale, scale) * (np.eye(len(data)) + spread**2 * (study[:, None] == study))


def marginal_density(data, spread):
    """Of the losses under a T² curve. With the coefficient and σ² integrated out, it is a t."""
    r, x = relative_covariance(data, spread), data.warming_c.to_numpy() ** 2
    shape = r + len(data) * np.outer(x, x) / (x @ np.linalg.solve(r, x))
    return stats.multivariate_t(shape=shape, df=4).logpdf(data.loss_pct.to_numpy())


def test_the_shipped_fit_is_current_exact_and_converged(shipped):
    assert described(shipped.tree, "input_hashes") == damage_fit.input_hashes(TOL)
    weights = shipped.weights()
    np.testing.assert_allclose(weights.weight, WEIGHTS, atol=1e-3)
    exact = [
        closed_form.exact_log_evidence(x, TOL, np.array([66]), "study") for x in FORMS.values()
    ]
    np.testing.assert_allclose(weights.weight, softmax(np.concatenate(exact)), rtol=1e-6)
    rows = shipped.summary()
    assert rows.r_hat.max() <= 1.01 and rows.ess_bulk.min() >= 400 and not weights.divergences.any()
    # The sampler and the closed form find the same average.
    sampled = shipped.tree["posterior"]["loss_pct"].sel(warming_c=[3, 6])
    np.testing.assert_allclose(
        sampled.quantile([0.05, 0.5, 0.95], ["chain", "draw"]),
        shipped.tree["left_out"]["loss_pct"].sel(pooling="study"),
        rtol=0.04,
    )


@pytest.mark.parametrize("own_error", [1.0, 0.01])
def test_the_evidence_is_the_integral_of_the_written_out_density(own_error):
    """With almost no error of their own, the estimates push the spread far into its prior's tail."""
    rng = np.random.default_rng(1)
    study, warming = rng.integers(0, 12, 50), rng.uniform(-1, 6, 50)
    errors = own_error * rng.normal(size=50) + 8 * rng.normal(size=12)[study]
    loss = 0.2 * warming**2 + np.maximum(abs(warming), 1) / 2.5 * errors
    data = pd.DataFrame({"study": study, "warming_c": warming, "loss_pct": loss, "weight": 1.0})
    spreads = np.linspace(0, 30, 601)
    joint = [marginal_density(data, a) for a in spreads] + stats.halfnorm(scale=2).logpdf(spreads)
    expected = joint.max() + np.log(integrate.trapezoid(np.exp(joint - joint.max()), spreads))
    found = closed_form.exact_log_evidence(FORMS["nordhaus"], data, np.array([50]), "study")
    assert found[0] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("likelihood", ["normal", "student_t"])
def test_each_study_has_its_joint_density(likelihood):
    model = damage_models.damage_model(FORMS["hope"], TOL, likelihood, 66.0, "study")
    point = {"variance": 1.3**2, "study_spread": 0.7, "basis": np.array([9.0])}
    slope, found = model.compile_fn(
        [model["a1"], model["pointwise"]],
        inputs=[model[name] for name in point],
        mode=damage_models.PLAIN,
    )(point)
    for ours, (_, own) in zip(found, TOL.groupby("study", sort=False), strict=True):
        joint = (slope * own.warming_c.to_numpy(), 1.3**2 * relative_covariance(own, 0.7))
        normal, heavy = stats.multivariate_normal(*joint), stats.multivariate_t(*joint, df=4)
        expected = (normal if likelihood == "normal" else heavy).logpdf(own.loss_pct.to_numpy())
        assert ours == pytest.approx(expected)


@pytest.mark.slow
def test_sequential_monte_carlo_agrees_with_the_closed_form():
    form = FORMS["newbold_marten"]
    model = damage_models.damage_model(form, TOL, "normal", 66.0, "study")
    sampled, _ = damage_models.sampled_log_evidence(model, seed=1, particles=1000)
    exact = closed_form.exact_log_evidence(form, TOL, np.array([66]), "study")[0]
    assert sampled == pytest.approx(exact, abs=0.15)


def test_intervals_cover_the_true_curve_only_when_studies_are_pooled(shipped):
    """Each truth is a draw of the shipped fit, observed by the same studies at the same warming."""
    rng, levels, trials = np.random.default_rng(0), np.array([3.0, 6.0]), 400
    warming = np.concatenate([TOL.warming_c, levels])
    designs = [Design.of(form, warming, 16) for form in FORMS.values()]
    observed, at_levels = ([x.at(at) for x in designs] for at in np.split(np.arange(68), [66]))
    scatter = {pooling: Scatter.of(TOL, pooling) for pooling in ("none", "study")}
    covered = dict.fromkeys(scatter, 0)
    for name, count in zip(FORMS, rng.multinomial(trials, shipped.weights().weight), strict=True):
        drawn = shipped.tree[f"forms/{name}/posterior"].to_dataset().to_dataframe()
        drawn = drawn.sample(count, random_state=rng)
        values = {key: drawn[[key]].to_numpy() for key in parameter_names(BUILT_IN[name])}
        truths = damage_models.curve_values(BUILT_IN[name], warming, values)
        for truth, sigma, spread in zip(truths, drawn.sigma, drawn.study_spread, strict=True):
            root = sigma * np.linalg.cholesky(relative_covariance(TOL, spread))
            loss = truth[:66] + root @ rng.normal(size=66)
            for pooling, errors in scatter.items():
                curves = Average.of(observed, loss, errors).draws(at_levels, 256)
                low, high = np.quantile(curves, [0.05, 0.95], axis=0)
                covered[pooling] += ((low < truth[66:]) & (truth[66:] < high)) / trials
    np.testing.assert_allclose(covered["study"], 0.9, atol=0.045)  # three standard errors
    np.testing.assert_allclose(covered["none"], [0.7, 0.56], atol=0.07)  # as the manual says


def test_the_score_of_a_normal_prediction_has_its_closed_form():
    draws, z = stats.norm.ppf((np.arange(2000) + 0.5) / 2000), np.array([0.0, 1.0, -3.0])
    known = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - np.pi**-0.5
    found = left_out.ranked_probability_score(np.tile(draws[:, None], 3), z)
    np.testing.assert_allclose(found, known, rtol=2e-3)


def test_a_left_out_prediction_is_the_textbook_one_and_ignores_its_own_study():
    data = TOL.assign(weight=1.0)
    own = (data.study == "Takakura").to_numpy()
    found, moved = (
        left_out.compared([FORMS["hope"]], rows, ["none", "study"]).isel(estimate=own)
        for rows in (data, data.assign(loss_pct=data.loss_pct + 50 * own))
    )
    np.testing.assert_allclose(found["q95"], moved["q95"])
    x, y, n, new = data.warming_c[~own], data.loss_pct[~own], 63, data.warming_c[own]
    shrink, slope = n / (n + 1), x @ y / (x @ x)
    variance = (4 + y @ y - shrink * slope * (x @ y)) / (4 + n) * (1 + shrink * new**2 / (x @ x))
    textbook = stats.t(4 + n, shrink * slope * new, np.sqrt(variance))
    np.testing.assert_allclose(found["q95"].sel(pooling="none"), textbook.ppf(0.95), rtol=2e-3)


def test_pooling_predicts_left_out_studies_better(shipped):
    again = left_out.compared(list(FORMS.values()), TOL, ["none", "study"])
    np.testing.assert_allclose(again["score"], shipped.tree["left_out"]["score"], rtol=1e-3)
    scores = shipped.scores().set_index("pooling")
    np.testing.assert_allclose(scores.score[["none", "study"]], [1.86, 1.57], atol=0.03)
    assert scores.log_evidence.diff()["study"] == pytest.approx(29.6, abs=0.1)


def test_on_the_papers_estimates_pooling_predicts_no_better():
    data = read_estimates("tol2019")
    found = left_out.compared(list(FORMS.values()), data, ["none", "study"])
    scores = found["score"].to_pandas().T.groupby(data.study).mean().mean()
    np.testing.assert_allclose(scores, [0.68, 0.75], atol=0.01)


def test_the_method_matters_more_than_the_form(shipped, tmp_path):
    found = shipped.methods().set_index("method").loss_at_3c
    known = {"econometric": 0.6, "cge": 1.8, "enumerative": 2.0, "elicitation": 3.9}
    assert found.to_dict() == pytest.approx(known, abs=0.05)
    shipped.report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "matters more than the form" in page and "predicted better with" in page


@pytest.mark.parametrize(("columns", "named"), [({}, "none"), ({"study": "Only"}, "one")])
def test_a_table_without_studies_is_refused_with_the_column_to_add(columns, named):
    table = pd.DataFrame({"warming_c": range(1, 7), "impact_pct_gdp": -1.0, **columns})
    with pytest.raises(bf.InputError, match=f"these name {named}. Add a column 'study'"):
        bf.fit_damages(table, pooling="study")


@pytest.mark.slow
def test_a_users_own_studies_are_fitted_and_run(tmp_path):
    table = TOL.assign(impact_pct_gdp=-TOL.loss_pct, weight=1 / 66).drop(columns="loss_pct")
    table = table.query("warming_c < 5").replace({"method": {"cge": MARKUP}})
    table.loc[0, "study"] = None
    short = {"draws": 60, "tune": 100, "chains": 2, "out": tmp_path}
    fit = quietly(bf.fit_damages, table, pooling="study", forms="nordhaus", **short)
    assert "1 of the 58 estimates name no study" in fit.warnings[0]
    assert not any("weights" in text for text in fit.warnings)  # their scale plays no part
    assert {"left_out.csv", "scores.csv", "methods.csv"} < {x.name for x in tmp_path.iterdir()}
    assert MARKUP not in (tmp_path / "report.html").read_text("utf-8")
    assert bf.load(tmp_path).scores().equals(fit.scores())
    result = quiet_run(damage=tmp_path, draws=8)
    (tmp_path / "result.nc").unlink()
    replayed = restore(result.tree).damages
    assert replayed.equations.straight and replayed.constants["warming_limit"] < 5


@pytest.mark.parametrize("name", AVERAGES)
def test_no_drawn_curve_falls_past_the_data(name):
    tree = bf.load(AVERAGES[name]).tree
    last, turned = float(tree["observed_data"]["warming_c"].max()), False
    warming = last + np.linspace(0, 10, 11)
    for form, posterior in tree["forms"].items():
        curve = BUILT_IN[form]
        values = {
            x: posterior["posterior"][x].values.reshape(-1, 1) for x in parameter_names(curve)
        }
        assert np.diff(damage_models.curve_values(curve, warming, values, last)).min() >= 0
        turned |= np.diff(damage_models.curve_values(curve, warming, values)).min() < 0
    assert turned  # without the line


@given(st.floats(-2, 2), st.floats(-1, 1), st.floats(1, 8))
def test_a_curve_keeps_its_form_within_the_data_and_its_tangent_past_them(a1, a2, last):
    warming = np.array([last / 2, last, last + 3])
    found = damage_models.curve_values(
        BUILT_IN["tol_parabolic"], warming, {"a1": a1, "a2": a2}, last
    )
    form = a1 * warming + a2 * warming**2
    expected = [form[0], form[1], form[1] + 3 * max(a1 + 2 * a2 * last, 0)]
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_only_fitted_curves_in_new_recipes_go_straight():
    def straight(**options):
        return prepare(options).damages.equations.straight

    assert straight(damage="bma") and straight(damage="bma_study") and straight(damage="hope")
    assert not straight(damage="weitzman2012")
    for model in ("posterior_v2", "give_v2", "posterior_v1", "fund39n"):
        assert not straight(damage="bma", model=model)
    assert "bma_study" not in prepare({}).options.pool


@pytest.mark.slow
def test_in_a_run_losses_never_fall_once_warming_passes_the_data():
    """The sixth power of this curve would turn it into a gain from 8.4 °C."""
    experiment = prepare({"damage": "bma", "scenario": "ssp5"})
    curve = {"damage_form": 1.0, "damage_a1": 0.25, "damage_a2": -5e-5}
    found = Simulator(experiment).results({name: np.array([x]) for name, x in curve.items()}, 1)
    hot = found["temperature"][0, experiment.structure(1).decades(len(experiment.years))]
    assert hot.max() > 7
    at_6, slope = 0.25 * 6**2 - 5e-5 * 6**6, 0.5 * 6 - 3e-4 * 6**5
    loss_pct = 100 * found["world_loss_share"][0, hot > 6]
    np.testing.assert_allclose(loss_pct, at_6 + slope * (hot[hot > 6] - 6), rtol=1e-5)
