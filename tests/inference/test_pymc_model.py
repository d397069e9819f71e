"""PyMC is the model: its `nscc` is the engine's, and interventions reach it."""

import multiprocessing
import warnings

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from pymc.sampling.jax import get_jaxified_graph
from pytensor.compile.mode import Mode
from pytensor.graph.replace import graph_replace

import bayes_fund as bf
from bayes_fund.engine import draws
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs.experiment import prepare

pytestmark = pytest.mark.slow

DRAW = 5
PLAIN = Mode(linker="py", optimizer=None)


def nscc_at(model, values):
    """With the named variables held at `values`."""
    held = {model[name]: model[name].type() for name in values}
    function = pytensor.function(
        list(held.values()), graph_replace(model["nscc"], held), mode=PLAIN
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


@pytest.mark.parametrize("options", [{}, {"model": "fund39n", "damage": "bma"}])
def test_every_gradient_is_finite_and_the_largest_are_the_finite_differences(options):
    experiment, model = prepare(options), bf.build_model(**options)
    sample, simulator = draws.sample(experiment, range(64)), Simulator(experiment)
    held = {model[name]: model[name].type() for name in sample}
    cost = graph_replace(model["nscc"], held)[:, 0, 1].sum()
    function = pytensor.function([*held.values()], pt.grad(cost, [*held.values()]), mode=PLAIN)
    gradients = [
        dict(zip(sample, function(*(x[k] for x in sample.values())), strict=True)) for k in range(6)
    ]
    assert all(np.isfinite(x).all() for found in gradients for x in found.values())
    spread = {name: x.std(axis=0) for name, x in sample.items() if name != "damage_form"}
    influence = {name: abs(gradients[DRAW][name] * x) for name, x in spread.items()}
    for name in sorted(influence, key=lambda name: -influence[name].max())[:10]:
        element = np.unravel_index(influence[name].argmax(), influence[name].shape)
        pair = {key: x[[DRAW, DRAW]] for key, x in sample.items()}
        # A tangent's cost jumps a little at each kink of the model, so its step must not span one.
        step = (1e-3 if options else 1e-6) * spread[name][element]
        pair[name][(slice(None), *element)] += [step, -step]
        up, down = simulator.results(pair, 2)["nscc_world"][:, 0, 1]
        assert gradients[DRAW][name][element] == pytest.approx(
            (up - down) / (2 * step), rel=1e-3
        ), name


def test_jax_differentiates_it_as_pytensor_does():
    import jax

    model = bf.build_model(model="fund39n", damage="bma")
    values = draws.sample(prepare({"model": "fund39n", "damage": "bma"}), range(1))
    held = {model[name]: pt.constant(x[0]) for name, x in values.items()}
    held[model["climate_sensitivity"]] = sensitivity = pt.dscalar()
    cost = graph_replace(model["nscc_world"], held).sum()
    in_jax = get_jaxified_graph([sensitivity], [cost])
    ours = pt.grad(cost, sensitivity).eval({sensitivity: 3.0}, mode=PLAIN)
    assert jax.grad(lambda x: in_jax(x)[0])(3.0) == pytest.approx(ours, rel=1e-9)


def test_a_forked_chain_gets_the_gradient_that_its_parent_does():
    """As under pm.sample(cores=2, nuts_sampler="pymc"), whose chains inherit none of JAX's threads."""
    options = {"model": "fund39n", "damage": "bma"}
    model, values = bf.build_model(**options), draws.sample(prepare(options), range(1))
    held = {model[name]: pt.constant(x[0]) for name, x in values.items()}
    held[model["climate_sensitivity"]] = sensitivity = pt.dscalar()
    cost = graph_replace(model["nscc_world"], held).sum()
    gradient = pytensor.function([sensitivity], pt.grad(cost, sensitivity), mode=PLAIN)
    expected, context = gradient(3.0), multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    chain = context.Process(target=lambda: theirs.send(gradient(3.0)))
    with warnings.catch_warnings(action="ignore"):  # Python and JAX warn of any fork
        chain.start()
    try:
        assert ours.poll(120) and ours.recv() == expected
    finally:
        chain.kill()
        chain.join()
