"""PyMC is the model: its `nscc` is the engine's, and interventions reach it."""

import numpy as np
import pymc as pm
import pytensor
import pytest
from pytensor.graph.replace import graph_replace

import bayes_fund as bf
from bayes_fund.engine import draws
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs.experiment import prepare

DRAW = 5


def nscc_at(model, values):
    """With the named variables held at `values`."""
    held = {model[name]: model[name].type() for name in values}
    function = pytensor.function(
        list(held.values()), graph_replace(model["nscc"], held), mode="JAX"
    )
    return np.asarray(function(*values.values()))


def test_the_deterministic_equals_the_engine(few):
    model = bf.build_model()
    assert model["nscc"] in model.deterministics and len(model.free_RVs) > 80
    drawn = few.tree["posterior"].to_dataset().sel(chain=0, draw=DRAW)
    ours = nscc_at(model, {name: x.to_numpy() for name, x in drawn.items()})
    np.testing.assert_allclose(ours, few.nscc.sel(chain=0, draw=DRAW), rtol=1e-5, atol=1e-8)


def test_do_on_climate_sensitivity_is_the_engines_intervention():
    options = {"model": "fund39n", "damage": "barrage_nordhaus"}
    experiment = prepare(options)
    values = draws.sample(experiment, range(1))
    simulator, others = (
        Simulator(experiment),
        {
            name: x[0]
            for name, x in values.items()
            if name != "climate_sensitivity" and "damage_" not in name
        },
    )
    ours = nscc_at(pm.do(bf.build_model(**options), {"climate_sensitivity": 8.0}), others)
    hot = simulator.results(values | {"climate_sensitivity": np.array([8.0])}, 1)["nscc"][0]
    np.testing.assert_allclose(ours, hot, rtol=1e-6)
    assert ours.sum() != pytest.approx(simulator.results(values, 1)["nscc"].sum(), rel=0.01)


@pytest.mark.parametrize("options", [{}, {"model": "fund39n", "damage": "bma"}])
def test_pymc_draws_from_it(options):
    costs = pm.draw(bf.build_model(**options)["nscc_world"], 3, random_seed=1, mode="JAX")
    assert costs.shape == (3, 1, 3) and np.isfinite(costs).all() and len(np.unique(costs)) == 9
