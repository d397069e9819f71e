"""Sobol' indices: the estimator on known functions, and the model's own."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayes_fund as bf
from bayes_fund.analysis import learning, pieces, sobol
from bayes_fund.engine import draws
from bayes_fund.inputs import abatement, priors, wording
from bayes_fund.inputs.experiment import prepare
from bayes_fund.jobs import decomposition_design
from bayes_fund.storage import stored
from benchmarks.learning import RULE, best_net_benefit, brute_force
from tests.helpers import quietly


def samples(function, groups, width, count=20_000, odds=1.0):
    a, b = np.random.default_rng(0).uniform(-np.pi, np.pi, (2, count, width))
    blends = {
        str(group): function(np.where(np.isin(range(width), group), b, a))[:, None]
        for group in groups
    }
    return sobol.Samples(function(a)[:, None], function(b)[:, None], blends, odds)


def indices(bodies, groups):
    weights = sobol.resampling_weights(len(bodies[0].a), 0)
    found, _ = sobol.replicates(bodies, list(map(str, groups)), weights)
    return {name: x[:, 0] for name, x in sobol.summarise(found).items()}


def estimate(function, groups, width, count=20_000, ranks=False):
    bodies = [samples(function, groups, width, count)]
    return indices(sobol.as_ranks(bodies) if ranks else bodies, groups)


def test_the_ishigami_function():
    found = estimate(
        lambda x: np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2,
        [0, 1, 2],
        3,
    )
    for name, known in {
        "first_order": [0.3139, 0.4424, 0],
        "total_order": [0.5576, 0.4424, 0.2437],
    }.items():
        np.testing.assert_allclose(found[name], known, atol=0.02)
        assert (found[f"{name}_low"] < found[name]).all() and (
            found[name] < found[f"{name}_high"]
        ).all()
    assert found["may_lead"].tolist() == [True, False, False]


def test_a_grouped_additive_model():
    found = estimate(lambda x: 1e6 + x @ [3, 4, 5, 0, 1], [[0, 1], [2], [3], [4]], 5)
    for name in ("first_order", "total_order"):
        np.testing.assert_allclose(found[name], np.array([25, 25, 0, 1]) / 51, atol=0.02)
        assert found[name][2] == 0
    assert found["may_lead"].tolist() == [True, True, False, False]


def test_indices_of_ranks_ignore_a_heavy_tail():
    plain, stretched = (
        estimate(f, [0, 1], 2, 4000, ranks=True)
        for f in (lambda x: x @ [2, 1], lambda x: np.exp(x @ [4, 2]))
    )
    np.testing.assert_allclose(stretched["total_order"], plain["total_order"], atol=1e-3)


@pytest.mark.slow
def test_the_sectoral_model(tmp_path, capsys):
    fixed = {"heating_benchmark": 0.004, "heating_income_elasticity": 0.8}
    result = bf.decompose(model="posterior_v1", draws=32, set=fixed, out=tmp_path)
    assert "576 model runs" in capsys.readouterr().err
    rows = result.indices().set_index(["group", "code"]).sort_index()
    assert (rows.loc["heating"].filter(like="order") == 0).all().all()
    assert rows.total_order["sea_level", "CHE"].max() < 1e-4
    assert (
        rows.total_order["sea_level", "MDV"].min() > 10 * rows.total_order["sea_level", "CHE"].max()
    )
    shares = (
        result.sector_summary()
        .groupby(["code", "discount"])[["share_of_mean", "share_of_variance"]]
        .sum()
    )
    np.testing.assert_allclose(shares, 1)
    assert (tmp_path / "indices.csv").read_text().startswith("code,group,first_order,total_order,")
    assert bf.load(tmp_path).indices().equals(result.indices())
    assert not result.warnings  # air conditioning leads by far
    may_lead = result.tree["indices"]["may_lead"]
    may_lead[{"code": slice(1, None)}] = True
    assert "For 10 of the 10 largest economies" in result.warnings[0]
    may_lead.loc[{"code": "WLD", "group": "water"}] = True
    (warning,) = result.warnings
    assert "cannot be told apart with 32 draws: the cost of air conditioning" in warning


@pytest.mark.slow
def test_the_model_average():
    result = quietly(bf.decompose, draws=200, damage="bma")
    world = (
        result.indices().query("code == 'WLD' and discount == 'ramsey:0.03,2'").set_index("group")
    )
    # With a risk aversion of 2, growth moves the discount rate by more than it moves damages.
    assert set(world.total_order.nlargest(2).index) == {"damage_function", "growth"}
    rows = result.summary()
    assert rows.share_between.between(0, 1).all() and rows.premium.equals(
        rows["mean"] - rows.best_guess
    )


def test_the_choice_between_two_bodies_has_its_closed_form():
    """They share the first input. Each has one of its own, and a level of its own."""
    bodies = [
        samples(lambda x: 8 + x @ [2, 4, 0], [0, 1], 3, odds=0.25),
        samples(lambda x: x @ [-2, 0, 1], [0, 2], 3, odds=0.75),
    ]
    found, unit = indices(bodies, [0, 1, 2, "evidence"]), np.pi**2 / 3
    between = 0.25 * 0.75 * 8**2
    variance = unit * (0.25 * 20 + 0.75 * 5) + between
    first = [unit * 1, unit * 1, unit * 0.75**2, between]
    total = [unit * 4, unit * 4, unit * 0.75, between + 0.25 * 0.75 * unit * (16 + 16 + 1)]
    np.testing.assert_allclose(found["first_order"], np.array(first) / variance, atol=0.01)
    np.testing.assert_allclose(found["total_order"], np.array(total) / variance, atol=0.01)
    ranked = sobol.as_ranks(bodies)
    below = sum(x.odds * (x.a < np.median(bodies[0].a)).mean() for x in bodies)
    assert np.median(ranked[0].a) / 40_000 == pytest.approx(below, abs=0.01)


def test_in_the_second_sample_bodies_share_the_climate_and_nothing_of_their_own():
    experiments = {x: prepare({"damage": x}) for x in ("sectoral", "bma", "bma_study")}
    designs = decomposition_design.designs_for(experiments, dict.fromkeys(experiments, 1 / 3), 64)
    own = ["cooling_exponent", "damage_draw", "damage_draw"]

    def second(names):
        pairs = zip(designs, names, strict=True)
        return [draws.stream(x.job.experiment, name, range(2048), True) for x, name in pairs]

    assert not np.ptp(second(["climate_draw"] * 3), axis=0).any()
    for scramble in range(8):
        correlations = np.corrcoef([x[scramble::8] for x in second(own)])
        assert abs(correlations - np.eye(3)).max() < 0.3


def test_every_group_has_plain_words():
    assert {p.group for p in priors.declared().values()} <= set(wording.UNKNOWNS)


def test_the_response_to_a_price_is_that_of_the_cost_curve():
    response, costs = learning.Response.of(2.0, 500, 0.6, 0), np.array([-30, 0, 5, 80, 499, 900])
    np.testing.assert_allclose(
        response.net_benefit(costs), 2 * best_net_benefit(costs, 500, 0.6), rtol=1e-4
    )
    assert response.slope(50) == pytest.approx(2 * 0.6 * 0.1**0.6 / 50, rel=1e-4)
    assert response.slope(-1) == response.slope(600) == 0
    # DICE-2023's backstop is 515 US$ of 2019 in 2050.
    dice = prepare({"abatement": "dice", "price_year": 2019}).options
    assert abatement.world_curve(dice, 2050) == pytest.approx((515, 1 / 1.6, 0))


@pytest.mark.parametrize(
    ("learnt", "rest", "ours", "quadratic"),
    [(0.05, 0.05, 1, 1), (1.0, 0.0, 1, 1.33), (0.7, 0.7, 0.92, 1.15), (0.3, 1.0, 0.89, 1.03)],
)
def test_how_far_off_the_worth_is_for_a_lognormal_cost(learnt, rest, ours, quadratic):
    """`learnt` and `rest` are standard deviations of the cost's logarithm. The mean is 20."""

    def lognormal(sd, count):
        values = np.exp(sd * stats.norm.ppf((np.arange(count) + 0.5) / count))
        return 20 * values / values.mean()

    expected, costs = lognormal(learnt, 2000), lognormal(np.hypot(learnt, rest), 2000)[:, None]
    truth = best_net_benefit(expected, 600, 0.569).mean() - best_net_benefit(20, 600, 0.569)[0]
    found, _ = learning.worth_learning(
        [sobol.Samples(costs, costs, {})],
        ["learnt"],
        np.full((2, 1), expected.var()),
        learning.Response.of(1.0, 600, 0.569, 0),
    )
    assert found["worth_learning"][0] / truth == pytest.approx(ours, abs=0.01)
    assert found["worth_learning_quadratic"][0] / truth == pytest.approx(quadratic, abs=0.01)


@pytest.mark.slow
def test_the_worth_of_learning_one_parameter_agrees_with_brute_force():
    # With 256 draws, the estimate's own error would be as large as the tolerance.
    result = quietly(bf.decompose, draws=1024, damage="nordhaus")
    rows = result.indices().set_index(["discount", "code", "group"]).sort_index().loc[RULE]
    found = rows.loc["WLD", "damage_function"]
    truth = brute_force("damage_a1", {"damage": "nordhaus"}, 32, 32)
    assert found.worth_learning == pytest.approx(truth, rel=0.2)
    assert found.worth_learning_low < found.worth_learning < found.worth_learning_high
    assert rows.drop("WLD").worth_learning.isna().all()


@pytest.mark.slow
def test_across_bodies_the_choice_explains_what_lies_between_them(tmp_path):
    options = {"damage": ["bma", "bma_study", "howard_sterner", "burke"], "draws": 64}
    options["weight"] = {"howard_sterner": 0.2, "burke": 0}
    result = quietly(bf.decompose, out=tmp_path, **options)
    pool = quietly(bf.evidence, **options)
    rows = result.indices().query("group == 'evidence'").merge(pool.variance())
    error = (rows.first_order_high - rows.first_order_low) / 2
    assert len(rows) == 199 * 3 and (abs(rows.first_order - rows.between) < 2 * error).mean() > 0.9
    assert (rows.first_order > 0.3).mean() > 0.9
    assert "growth_effect" not in set(result.indices().group)
    pooled = pool.summary().query("evidence == 'pooled'")
    for name in ("best_guess", "mean", "mcse", "q05", "q95"):
        np.testing.assert_allclose(result.summary()[name], pooled[name])
    np.testing.assert_allclose(result.summary().sd, pool.variance().sd)
    np.testing.assert_allclose(result.sector_summary()[["share_of_mean", "share_of_variance"]], 1)
    assert bf.load(tmp_path).bodies().equals(result.bodies())
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "most worth learning is <strong>which body of evidence" in page


@pytest.mark.slow
def test_a_pools_sectors_add_up_however_few_places_are_read_at_a_time(monkeypatch):
    options = {"damage": ["sectoral", "bma"], "draws": 16, "gas": "CH4"}
    result = quietly(bf.decompose, **options)
    sums = result.sector_summary().groupby(["code", "discount"], sort=False).sum(numeric_only=True)
    np.testing.assert_allclose(sums[["share_of_mean", "share_of_variance"]], 1)
    np.testing.assert_allclose(sums["mean"], result.summary()["mean"])
    assert {"climate_policy", "tipping_points", "cooling"} < set(result.indices().group)
    assert result.indices().worth_learning.isna().all()  # methane has no cost curve
    monkeypatch.setattr(stored, "IN_MEMORY_BYTES", 0)
    monkeypatch.setattr(pieces, "PIECE", 20_000)
    for name, table in quietly(bf.decompose, **options)._tables().items():
        pd.testing.assert_frame_equal(table, result._tables()[name])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"damage": "bma", "weight": "bma=2"}, "Name two or more with --damage"),
        ({"damage": ["bma", "burke"], "weight": "give=2"}, "give"),
        ({"damage": ["bma", "BMA"]}, "given twice"),
        ({"damage": ["bma", "burke"], "best_guess": True}, "needs --draws"),
    ],
)
def test_a_pool_that_cannot_be_decomposed_is_refused(options, message):
    with pytest.raises(bf.InputError, match=message):
        bf.decompose(**options)
