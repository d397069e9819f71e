"""The whole model in PyMC: priors, stored posteriors, and the social cost as a Deterministic."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Tensor, Tensors
from bayes_fund.dynamics.structure import Layout
from bayes_fund.engine import draws
from bayes_fund.errors import InputError
from bayes_fund.inference import jax_samplers
from bayes_fund.inference.cost_op import Compiled, SocialCost
from bayes_fund.inference.variables import random_variable
from bayes_fund.inputs.experiment import Experiment
from bayes_fund.inputs.priors import DIMS, Parameter
from bayes_fund.readers.places import REGIONS


def _parameter(parameter: Parameter, experiment: Experiment) -> Tensor:
    """In the graph's shape: one draw, by place."""
    x = random_variable(parameter.name, parameter.prior, DIMS[parameter.by])
    if parameter.by == "region":
        x = x[experiment.places.region_index]
    if parameter.pins is not None:
        x = pt.switch(np.isnan(parameter.pins), x, np.nan_to_num(parameter.pins))
    return x[None, None] if x.ndim == 0 else x[None]


def joint_model(experiment: Experiment) -> pm.Model:
    if experiment.rffsp:
        raise InputError("build_model cannot draw from RFF-SP files. Use run, or leave out rffsp.")
    jax_samplers.register()
    options = experiment.options
    coords = {
        "country": experiment.places.codes,
        "year": options.year,
        "discount": options.discount,
        **dict.fromkeys(("region", "destination", "origin"), tuple(REGIONS)),
    }
    inputs = experiment.arrays() | draws.graph_inputs(experiment, draws.best_guess(experiment), 1)
    with pm.Model(coords=coords) as model:
        drawn: Tensors = {
            name: _parameter(p, experiment)
            for name, p in experiment.parameters.items()
            if p.uncertain
        }
        for joint in experiment.joints:
            row = (
                pm.Categorical(joint.name, joint.probabilities)
                if len(joint.probabilities) > 1
                else 0
            )
            for name, column in joint.columns.items():
                drawn[name] = pm.Deterministic(name, pt.constant(column)[row])[None, None]
        varying = {
            Layout.PARAMETER + name: pt.specify_shape(x, inputs[Layout.PARAMETER + name].shape)
            for name, x in drawn.items()
        }
        compiled = Compiled(experiment, inputs, tuple(varying))
        cost = SocialCost(compiled)(*(x.astype("float64") for x in varying.values()))
        nscc = pm.Deterministic(
            "nscc", experiment.prices * cost, dims=("country", "year", "discount")
        )
        pm.Deterministic("nscc_world", nscc.sum(axis=0), dims=("year", "discount"))
    return model
