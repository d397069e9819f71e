"""Sobol' indices: the estimator on known functions, and the model's own."""

import numpy as np
import pytest

import bayes_fund as bf
from bayes_fund.analysis import sobol
from tests.helpers import quietly


def estimate(function, groups, width, count=20_000, ranks=False):
    rng = np.random.default_rng(0)
    a, b = rng.uniform(-np.pi, np.pi, (2, count, width))
    blends = [function(np.where(np.isin(range(width), group), b, a)) for group in groups]
    runs = (function(a)[:, None], function(b)[:, None], np.stack(blends)[..., None])
    found = sobol.replicates(
        *(sobol.as_ranks(*runs) if ranks else runs), sobol.resampling_weights(count, 0)
    )
    return {name: x[:, 0] for name, x in sobol.summarise(found).items()}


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
    with pytest.warns(bf.BayesFundWarning, match="cannot be told apart"):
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
