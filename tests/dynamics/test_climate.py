"""The coupled climate: its equations, and what a run makes of them."""

import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytensor.compile.mode import Mode
from scipy.integrate import solve_ivp

import bayes_fund as bf
from bayes_fund.bundled import table
from bayes_fund.dynamics.climate.base import Emissions
from bayes_fund.dynamics.climate.coupled import carbon, feedback, forcing, system
from bayes_fund.dynamics.graph import Named, number
from bayes_fund.engine import draws
from bayes_fund.engine.replay import trajectories
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inference.climate import pulses
from bayes_fund.inputs import climate
from bayes_fund.inputs.experiment import prepare
from tests.helpers import write

PLAIN = Mode("py", None)
USUAL = {n: float(p.prior.mode()) for n, p in climate.climate_parameters("coupled").items()}
SSPS = ("ssp126", "ssp245", "ssp370", "ssp585")


def named(values):
    return Named({name: number(x) for name, x in values.items()})


def value(x):
    return pt.as_tensor(x).eval(mode=PLAIN)


def paths(**options):
    """The best guess, by year."""
    return trajectories(prepare(options), {})


@given(st.floats(0, 2000), st.floats(-1, 10), st.floats(-10, 100))
def test_a_year_of_the_carbon_cycle_solves_its_equation_and_conserves_carbon(taken, warm, emitted):
    boxes = np.array([130.0, 100.0, 50.0, 10.0])
    last = dict(zip(carbon.BOXES, boxes, strict=True)) | {
        "carbon_uptake": taken,
        "temperature": warm,
    }
    state = carbon.carbon_cycle(named(USUAL), named(last), number(emitted))
    *after, uptake, _ = value(pt.stack(list(state.values())))
    years = min(35.337 + 0.014404 * taken + 2.4548 * warm + 0.004733 * boxes.sum(), 100)
    rates = np.r_[0, 1 / np.array([394.4, 36.54, 4.304])] / (
        0.010178288 * np.exp(years / 11.412622)
    )
    shares = np.array([0.2173, 0.224, 0.2824, 0.2763])
    solved = solve_ivp(lambda _, x: shares * emitted - rates * x, (0, 1), boxes, rtol=1e-9)
    np.testing.assert_allclose(after, solved.y[:, -1], rtol=1e-5)
    assert sum(after) + uptake == pytest.approx(boxes.sum() + taken + emitted)


def test_forcing_in_2018_is_that_of_the_indicators_of_global_climate_change():
    p, (co2, ch4, n2o) = named(USUAL), map(number, (407.61, 1857.777, 331.1905))
    assert value(forcing.doubling_forcing(p)) == pytest.approx(3.93, abs=0.01)
    assert value(forcing.co2_forcing(p, co2, n2o)) == pytest.approx(2.124, abs=0.005)
    assert value(forcing.n2o_forcing(p, co2, ch4, n2o)) == pytest.approx(0.206, abs=0.002)
    now = named({name: x[-1] for name, x in climate.climate_history("coupled", 2018).items()})
    air = Named({"co2": co2, "ch4": ch4, "n2o": n2o, "sf6": 9.5935})
    assert value(forcing.human_forcing(p, now, air, now.so2)) == pytest.approx(2.682, abs=0.01)
    later = Named({**now.tensors, "year": number(2019)})  # nothing jumps when SO2 takes over
    assert value(forcing.aerosol_forcing(p, later, now.so2)) == pytest.approx(-1.056, abs=0.005)


@pytest.mark.parametrize(
    ("year", "fading", "weight"),
    [
        (1980, 30, 0),
        (1993, 30, 0.5),
        (2018, 0, 1),
        (2019, 0, 0),
        (2048, 30, 0.3679),
        (2300, 1e9, 1),
    ],
)
def test_the_pattern_effect_rises_and_fades(year, fading, weight):
    p = named({"pattern_fading_years": fading})
    assert value(feedback.pattern_weight(p, number(year))) == pytest.approx(weight, abs=1e-4)


@pytest.fixture(scope="module")
def one_year():
    """From a factor on 2018's emissions, the state and the year: the next state, and gradients."""
    p, last = ({name: pt.dscalar() for name in x} for x in (USUAL, system.at_rest(Named(USUAL))))
    factor, year = pt.dscalars(2)
    now = {name: x[-1] for name, x in climate.climate_history("coupled", 2018).items()}
    emitted = Emissions(*(factor * now[name] for name in ("fossil_co2", "ch4", "n2o", "sf6")))
    now = Named(now | {"year": year})
    state = system.step(Named(p), Named(last), now, emitted, factor * now.so2)
    free = [factor, *p.values(), *last.values()]
    slopes = pt.grad(sum(state.values()), free, disconnected_inputs="ignore")
    outputs = [*(state[name] for name in last), *slopes]
    run = pytensor.function([year, *free], outputs, mode=PLAIN, on_unused_input="ignore")
    return lambda year, factor, state: run(year, factor, *USUAL.values(), *state)


@pytest.mark.parametrize("factor", [-300, 0, 300])
def test_absurd_emissions_leave_the_state_and_its_gradients_finite(one_year, factor):
    state = list(system.at_rest(Named(USUAL)).values())
    for year in range(2015, 2300, 7):
        outputs = one_year(float(year), float(factor), state)
        assert np.isfinite(outputs).all()
        state = outputs[: len(state)]


@pytest.mark.slow
def test_priors_are_joint_without_the_observations():
    drawn = draws.sample(prepare({"climate": "prior"}), range(4000))
    wanted = table("carbon_correlations").set_index("parameter")
    np.testing.assert_allclose(np.corrcoef([drawn[name] for name in wanted]), wanted, atol=0.06)
    assert drawn["airborne_years"].std() == pytest.approx(4.335, rel=0.05)
    scale = value(forcing.co2_scale(named(USUAL | {n: drawn[n] for n in USUAL if n in drawn})))
    assert scale.std() == pytest.approx(0.073, abs=0.003)
    assert np.corrcoef(scale, np.log(drawn["climate_sensitivity"]))[0, 1] == pytest.approx(
        0.18, abs=0.04
    )
    own = {"airborne_years": {"distribution": "uniform", "lower": 20, "upper": 21}}
    again = draws.sample(prepare({"climate": "prior", "priors": own}), range(4000))
    assert again["airborne_years"].max() < 21
    assert (again["airborne_years_per_degree"] == drawn["airborne_years_per_degree"]).all()


@pytest.mark.parametrize(
    "options",
    [
        {"set": {"co2_persistence": 0.9}},
        {"set": {"seas": 2.0, "climate_sensitivity": 3}},
        {"climate": "prior", "priors": {"aerosol_forcing": {"sigma": 0.1}}},
        {"climate": "prior", "priors": {"climate_sensitivity": {"shape": 5}}},
    ],
)
def test_a_parameter_of_the_old_climate_brings_that_climate(options):
    experiment = prepare(options)
    assert experiment.options.climate_model == "two_layer"
    assert any("climate of version 0.1.0" in text for text in experiment.warnings)
    old = prepare(options | {"model": "posterior_v1"})
    assert not any("version 0.1.0" in text for text in old.warnings)
    guesses = [draws.best_guess(x)["heat_exchange"] for x in (experiment, old)]
    assert guesses[0] == guesses[1]


def test_parameters_of_both_climates_are_refused():
    with pytest.raises(bf.InputError, match=r"'co2_persistence'.*'pattern_effect'"):
        prepare({"set": {"co2_persistence": 0.9, "pattern_effect": 0}})
    with pytest.raises(bf.InputError, match="calibration of today's climate"):
        prepare({"set": {"co2_persistence": 0.9}, "climate": climate.POSTERIORS["coupled"]})


def test_a_calibration_or_a_recipe_brings_its_own_equations(tmp_path):
    for recipe in ("posterior", "posterior_v1"):
        for model, path in climate.POSTERIORS.items():
            assert prepare({"model": recipe, "climate": path}).options.climate_model == model
    for model, text in {"two_layer": "", "one_box": 'climate = "prior"'}.items():
        recipe = write(tmp_path / "old.toml", f'climate_model = "{model}"\n{text}')
        experiment = prepare({"model": recipe})
        assert "co2_persistence" in draws.best_guess(experiment) and not experiment.doubts


def test_only_what_the_record_informs_is_an_intervention():
    experiment = prepare({"set": {"climate_sensitivity": 3, "pattern_effect": 0}})
    assert experiment.options.climate_model == "coupled"
    assert sum("is an intervention" in text for text in experiment.warnings) == 2
    fading = {"pattern_fading_years": {"distribution": "uniform", "lower": 10, "upper": 20}}
    free = prepare({"set": {"antarctic_dynamics": 2}, "priors": fading})
    assert (
        not free.climate.warnings
        and np.ptp(draws.sample(free, range(50))["pattern_fading_years"]) > 5
    )


def test_given_forcing_follows_the_scenario_unless_a_path_is_named():
    def ozone(**options):
        return prepare(options).climate.yearly["other_ozone_forcing"][2100 - 2018]

    assert ozone(scenario="ssp1") < ozone() < ozone(scenario="ssp3") == ozone(emissions="ssp370")
    assert ozone(scenario="ssp3", emissions="ssp245") == ozone()


@pytest.mark.slow
class TestRuns:
    def test_it_starts_from_the_measured_climate_and_forecasts_the_next_years(self):
        run = paths(emissions="ssp245")
        start, later = run.sel(year=2018), run.sel(year=2024)
        assert start.co2 == pytest.approx(407.61, abs=1.5)
        assert (start.ch4, start.n2o, start.sf6) == (1857.777, 331.1905, 9.5935)
        assert start.sea_level == pytest.approx(0.133, abs=0.003)
        # Methane keeps its pace of 2009-2018. The record rose faster, which the inventories lack.
        reached = {"co2": 422.79, "ch4": 1857.8 + 6 * 7.0, "n2o": 337.98, "sf6": 11.79}
        for name, level in reached.items():
            rise = float(later[name] - start[name])
            assert rise == pytest.approx(level - float(start[name]), rel=0.25), name
        parts = sum(x for name, x in run.items() if name.startswith("sea_level_"))
        np.testing.assert_allclose(parts.diff("year"), run.sea_level.diff("year"), atol=1e-12)
        assert run.carbon_uptake.attrs["units"] == "Gt C"

    def test_marginal_warming_is_the_calibrations_pulse_for_every_gas(self):
        """The run takes a tangent in its own kernel; the calibration a difference, through JAX."""
        guess = draws.best_guess(prepare({}))
        expected, _, _ = pulses.pulse_responses({n: guess[n] for n in USUAL})
        for gas, response in expected.items():
            warming = paths(
                emissions="ssp245", year=2030, gas=gas, tipping="none"
            ).marginal_warming[:, 0]
            assert not warming.sel(year=slice(2029)).any()
            np.testing.assert_allclose(warming.sel(year=slice(2030, None)), response[:171, 0], 2e-3)

    def test_a_lasting_pattern_effect_cools_and_one_switched_off_warms(self):
        def warming(**settings):
            return float(paths(emissions="ssp245", set=settings).temperature.sel(year=2060))

        lasting, brief = (warming(pattern_fading_years=years) for years in (1e9, 10))
        assert lasting < warming() < brief < warming(pattern_effect=0)

    def test_runs_warm_as_ar6_assesses_and_stay_finite_without_the_observations(self):
        for pathway, ar6 in zip(SSPS, (1.8, 2.7, 3.6, 4.4), strict=True):
            experiment = prepare({"emissions": pathway})
            made = Simulator(experiment).results(draws.sample(experiment, range(64)), 64)
            late = made["temperature"][:, 2081 - 2018 : 2101 - 2018].mean(axis=1)
            assert np.median(late) == pytest.approx(ar6, rel=0.15)
        for pathway in ("ssp119", "ssp585"):
            experiment = prepare({"climate": "prior", "emissions": pathway})
            made = Simulator(experiment).results(draws.sample(experiment, range(64)), 64)
            assert np.isfinite(made["nscc"]).all()
