"""Numbers on the wrong scale, and a horizon that cuts a cost short, are pointed out."""

import re

import pytest

import bayes_fund as bf
from bayes_fund.inputs import horizon
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.recipes import built_in_models
from tests.helpers import guess, write


def warned(**options):
    return " ".join(prepare(options).warnings)


def lognormal(mu, sigma=0.25):
    entry = {"distribution": "lognormal", "mu": mu, "sigma": sigma}
    return {"climate": "prior", "priors": {"climate_sensitivity": entry}}


def test_a_rate_in_percent_in_a_recipe(tmp_path):
    recipe = write(tmp_path / "r.toml", 'discount = ["ramsey:0.2,1.3"]')
    assert "20% a year" in warned(model=recipe) and "write 0.002" in warned(model=recipe)


@pytest.mark.parametrize(
    ("rule", "words"),
    [("ramsey:0.1,1", "10% a year"), ("equity:0.15,1", "15% a year"), ("constant:0.2", "20% a")],
)
def test_rates_that_no_study_uses(rule, words):
    assert words in warned(discount=rule)


def test_rates_that_studies_use_pass_in_silence():
    rules = ["ramsey:0,2", "ramsey:0.05,1", "equity:0.05,1", "constant:0.07", "constant:0.12"]
    assert "a year" not in warned(discount=[*rules, "epa:2.5"])


def test_a_lognormal_on_the_natural_scale():
    text = warned(**lognormal(3.2))
    assert "climate_sensitivity has a median of 24.5" in text and "mu = ln(median)" in text
    assert "90% interval reaches" in warned(**lognormal(1.16, sigma=1.85))
    assert "climate_sensitivity" not in warned(**lognormal(1.16))


@pytest.mark.parametrize("prior", [lognormal(800), lognormal(1, sigma=500)])
def test_a_prior_that_overflows_is_refused_by_name(prior):
    with pytest.raises(bf.InputError, match=r"'climate_sensitivity': its values overflow"):
        prepare(prior)


@pytest.mark.parametrize(("value", "far"), [(30, True), (0.3, True), (1.5, False), (8, False)])
def test_a_value_far_outside_its_prior(value, far):
    text = warned(climate="prior", set={"climate_sensitivity": value})
    assert (f"climate_sensitivity is set to {value:g}, far outside" in text) == far


def test_a_value_for_one_place_and_zero():
    assert "cooling_benchmark[IND] is set" in warned(set="cooling_benchmark.IND=-500")
    assert "far outside" not in warned(set="cooling_benchmark=0")


@pytest.mark.parametrize("model", built_in_models())
def test_no_recipe_of_ours_warns_of_these(model):
    assert not re.search("far outside|a year, far|horizon", warned(model=model))


def test_a_pulse_near_the_horizon():
    text = warned(year=2180)
    assert "the horizon, 2200" in text and "--last-year" in text and "emitted in 2180" in text
    assert "horizon" not in warned(year="2020:2080:10")
    assert "No --last-year can be later" in warned(year=2290, last_year=2300)
    assert "horizon" in warned(year=2130) and "horizon" not in warned(year=2130, gas="CH4")


@pytest.mark.slow
def test_the_share_cut_off_is_near_that_of_a_longer_run():
    options = {"year": 2180, "damage": "howard_sterner"}
    experiment = prepare(options)
    short, long = (guess(**options, last_year=x).sum(axis=0)[0] for x in (2200, 2300))
    growth = horizon.late_growth(experiment.planned)
    for rule, kept in zip(experiment.rules, short / long, strict=True):
        of_short, of_long = (1 - horizon.share_cut_off(x, rule, "CO2", growth) for x in (20, 120))
        assert of_short / of_long == pytest.approx(kept, abs=0.1)
