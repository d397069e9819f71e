"""Declared priors, the engine's draws of them, and their PyMC variables."""

import numpy as np
import pandas as pd
import pymc as pm
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytensor.compile.mode import Mode
from scipy import stats

from bayes_fund.dynamics.social_cost import social_costs
from bayes_fund.engine import compiler, draws
from bayes_fund.inference.variables import unnamed
from bayes_fund.inputs.distributions import Distribution
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.priors import declared

UNCERTAIN = {name: p for name, p in declared().items() if p.uncertain}
PLAIN = Mode(linker="py", optimizer=None)


def scipy_distribution(prior):
    a = prior.arguments
    return {
        "normal": lambda: stats.norm(a["mu"], a["sigma"]),
        "lognormal": lambda: stats.lognorm(a["sigma"], scale=np.exp(a["mu"])),
        "gamma": lambda: stats.gamma(a["shape"], scale=a["scale"]),
        "uniform": lambda: stats.uniform(a["lower"], a["upper"] - a["lower"]),
        "triangular": lambda: stats.triang(
            (a["mode"] - a["lower"]) / (a["upper"] - a["lower"]),
            a["lower"],
            a["upper"] - a["lower"],
        ),
    }[prior.kind]()


def truncated_cdf(prior, x):
    cdf = scipy_distribution(prior).cdf
    return (cdf(x) - cdf(prior["lower"])) / (cdf(prior["upper"]) - cdf(prior["lower"]))


def with_spread(prior):
    return (
        prior if prior.kind != "normal" or prior["sigma"].all() else prior.take(prior["sigma"] > 0)
    )


def test_93_of_funds_parameters_are_uncertain():
    assert sum(bool(p.fund_name) for p in UNCERTAIN.values()) == 93
    assert all(p.unit and p.source and p.meaning for p in declared().values())


def test_priors_are_funds_own_and_their_mode_its_best_guess(sources):
    fund = pd.read_csv(sources / "fund39/parameters.csv")
    ours = {p.fund_name: p for p in prepare({"model": "fund39"}).parameters.values() if p.fund_name}
    assert set(fund.dropna(subset="distribution").name) - set(ours) == {"taxmp", "henl"}
    for name, parameter in ours.items():
        rows = fund[fund.name == name]
        np.testing.assert_allclose(
            parameter.prior.mode().ravel(), rows.best_guess, rtol=1e-12, err_msg=name
        )
        for key in ("mu", "sigma", "shape", "scale", "lower", "upper"):
            stated = rows[key].notna().to_numpy()
            if stated.any():
                np.testing.assert_allclose(
                    parameter.prior[key].ravel()[stated], rows[key][stated], err_msg=name
                )


@pytest.mark.slow
def test_draws_follow_their_distributions():
    values, fitted = {}, {"volcanic_efficacy"}  # only a calibration has it
    fitted |= {f"{x}_{y}" for x in ("growth", "intensity") for y in ("mean", "tail")}  # or a fit
    fitted |= {f"intensity_minor_{x}" for x in ("mean", "spread", "memory", "noise")}
    models = [{"model": "fund39"}, {"model": "posterior_v1", "climate": "prior"}]
    models += [
        {"climate": "prior", "damage": x} for x in ("give", "burke", "kalkuhl_wenz", "coacch")
    ]
    models += [{"emissions": "computed", "tipping": ["amazon", "hydrates"]}]
    models += [{"damage": "sectors2026", "gas": "CH4", "ozone": True}]
    models += [{"model": "posterior_v2", "damage": "burke"}]
    for experiment in map(prepare, models):
        joint = {name for x in experiment.joints for name in x.columns}
        fitted |= joint
        own = draws.sample(experiment, range(2000))
        for name in set(own) & set(UNCERTAIN) - joint:
            values[name] = own[name], experiment.parameters[name].prior
    assert set(UNCERTAIN) <= set(values) | fitted
    for name, (x, prior) in values.items():
        with np.errstate(invalid="ignore", divide="ignore"):
            u = truncated_cdf(prior, x)
        assert stats.kstest(u[np.isfinite(u)], "uniform").pvalue > 1e-4, name
        assert ((x >= prior["lower"]) & (x <= prior["upper"])).all()


@pytest.mark.slow
def test_pymc_variables_have_the_declared_density():
    for name, parameter in UNCERTAIN.items():
        prior = with_spread(parameter.prior)
        x = prior.quantile(np.full(prior["lower"].shape, 0.37))
        reference = scipy_distribution(prior)
        mass = reference.cdf(prior["upper"]) - reference.cdf(prior["lower"])
        with np.errstate(all="ignore"):
            ours = pm.logp(unnamed(prior), x).eval(mode=PLAIN)
        np.testing.assert_allclose(
            ours, reference.logpdf(x) - np.log(mass), atol=1e-6, err_msg=name
        )


@given(
    kind=st.sampled_from(["normal", "lognormal", "gamma", "triangular", "uniform"]),
    spread=st.floats(0.1, 2),
    margin=st.floats(0.05, 0.95),
    u=st.floats(1e-6, 1 - 1e-6),
)
def test_the_quantile_function_inverts_scipys_distribution_function(kind, spread, margin, u):
    arguments = {"mu": spread**2 if kind == "lognormal" else 1.0, "sigma": spread, "mode": 1.0}
    arguments |= {
        "shape": 1 + 1 / spread,
        "scale": spread,
        "lower": 1 - margin,
        "upper": 1 + 3 * margin,
    }
    prior = Distribution.of(kind, arguments, ())
    assert truncated_cdf(prior, prior.quantile(np.array(u))) == pytest.approx(u, abs=1e-9)


@given(start=st.integers(0, 40), count=st.integers(1, 20), how=st.sampled_from(["sobol", "random"]))
def test_a_draw_depends_only_on_its_number(start, count, how):
    experiment = prepare({"model": "fund39", "sampling": how})
    whole, part = (
        draws.stream(experiment, "x", r, False, (3,))
        for r in (range(60), range(start, start + count))
    )
    np.testing.assert_array_equal(part, whole[start : start + count])


@pytest.mark.parametrize(
    "change",
    [
        {"set": "climate_sensitivity=3"},
        {"set": "cooling_exponent=1.5"},
        {"scenario": "ssp5", "emissions": "expected"},
        {"priors": {"hurricane_exponent": {"distribution": "uniform", "lower": 2, "upper": 4}}},
    ],
)
def test_one_change_leaves_the_other_parameters_draws_alone(change):
    before, after = (draws.sample(prepare(options), range(10)) for options in ({}, change))
    assert len(before.keys() ^ after.keys()) == ("scenario" not in change)
    for name in before.keys() & after.keys():
        np.testing.assert_array_equal(before[name], after[name])


def test_impact_parameters_are_shared_by_region_or_drawn_by_country():
    shared, own = (
        draws.sample(prepare({"model": m}), range(500)) for m in ("posterior", "fund39n")
    )
    assert shared["cooling_benchmark"].shape == (500, 16)
    germany, france = (prepare({}).places.codes.index(code) for code in ("DEU", "FRA"))
    assert abs(np.corrcoef(own["cooling_benchmark"][:, [germany, france]].T)[0, 1]) < 0.15


@pytest.mark.parametrize(
    "options",
    [{"model": "fund39"}, {"model": "fund39n"}, {"emissions": "ssp126"}, {"damage": "bma"}],
)
@pytest.mark.slow
def test_every_uncertain_parameter_reaches_the_result(options):
    experiment = prepare(options)
    inputs = experiment.arrays() | draws.graph_inputs(experiment, draws.best_guess(experiment), 1)
    shapes = {name: x.shape for name, x in inputs.items()}
    used, _ = compiler.build_graph(experiment.structure(1), shapes, social_costs)
    unused = {
        name for name in draws.sample(experiment, range(1)) if f"parameter/{name}" not in used
    }
    assert unused <= {"volcanic_efficacy"}  # it comes with the posterior, but acts only in the fit
