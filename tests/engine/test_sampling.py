"""Scrambled Sobol' draws, their stated error, and the digits that it supports."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import bayes_fund as bf
from bayes_fund.analysis import statistics, yearly
from bayes_fund.analysis.formats import rounded, supported, with_supported_digits
from bayes_fund.dynamics.damages import BODIES
from bayes_fund.engine import dimensions, draws, sobol
from bayes_fund.inputs.experiment import prepare
from tests.helpers import quiet_run

SCRAMBLES = prepare({}).options.scrambles
SIMPLE = {"damage": "barrage_nordhaus"}


def points(key, count, size=6, leading=4):
    return sobol.uniform(key, range(count), SCRAMBLES, (size,), {k: k for k in range(leading)})


@given(key=st.integers(0, 2**64), power=st.integers(1, 7), scramble=st.integers(0, SCRAMBLES - 1))
def test_each_scramble_has_one_point_in_each_equal_part_of_every_axis(key, power, scramble):
    own = points(key, SCRAMBLES * 2**power)[scramble::SCRAMBLES]
    assert (np.arange(2**power) == np.sort((own * 2**power).astype(int), axis=0).T).all()


def test_the_leading_pair_has_one_point_in_each_square():
    own = points(1, SCRAMBLES * 64)[::SCRAMBLES]
    assert len({tuple(x) for x in (8 * own[:, :2]).astype(int)}) == 64


def test_over_seeds_each_draw_is_uniform_and_its_elements_independent():
    draw = np.array([points(key, 40)[[0, 37]].ravel() for key in range(1500)])
    assert min(stats.kstest(column, "uniform").pvalue for column in draw.T) > 1e-3
    assert abs(np.corrcoef(draw.T) - np.eye(12)).max() < 0.1


def test_the_stated_error_is_the_true_one_and_far_below_that_of_independent_draws():
    slopes = np.array([0.4, 0.3, 0.2, 0.1, 0.1, 0.1])
    values = np.stack([np.exp(special.ndtri(points(key, 1000)) @ slopes) for key in range(150)], 1)
    truth = np.sqrt(np.mean((values.mean(axis=0) - np.exp(slopes @ slopes / 2)) ** 2))
    stated = np.sqrt(np.mean(statistics.error_of_mean(values, SCRAMBLES) ** 2))
    assert 0.85 < stated / truth < 1.15
    assert truth < statistics.error_of_mean(values, 0).mean() / 3


def test_the_error_of_independent_draws_and_of_a_few():
    values = np.random.default_rng(0).normal(size=(50, 3))
    np.testing.assert_allclose(statistics.error_of_mean(values, 0), stats.sem(values))
    np.testing.assert_allclose(statistics.error_of_mean(values[:3], 8), stats.sem(values[:3]))
    means = values[:48].reshape(6, 8, 3).mean(axis=0)
    np.testing.assert_allclose(statistics.error_of_mean(values[:48], 8), stats.sem(means))


def test_every_leading_name_is_drawn_and_no_model_has_two_on_one_dimension():
    found = set()
    for options in [{"damage": name} for name in (*BODIES, "bma")] + [
        {"climate": "prior", "emissions": "computed"}
    ]:
        experiment = prepare(options)
        drawn = {name for name, p in experiment.parameters.items() if p.uncertain}
        drawn |= {joint.name for joint in experiment.joints}
        for leaders in dimensions.LEADING:
            used = [name for name in leaders.split() if name.partition("[")[0] in drawn]
            assert len(used) <= 1
            found.update(used)
    assert found == set(" ".join(dimensions.LEADING).split())


def test_the_second_sample_of_a_decomposition_is_spread_evenly_against_the_first():
    experiment = prepare({})
    first, second = (
        draws.stream(experiment, "cooling_exponent", range(1024), x) for x in (False, True)
    )
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.03


@pytest.mark.parametrize(
    ("x", "error", "text"),
    [
        (5.3512, 0.347, "5.4"),
        (5.3512, 0.02, "5.35"),
        (5.3512, 1e-5, "5.35"),
        (15_876.0, 710.0, "15,900"),
        (-0.003, 0.02, "0.00"),
        (3.1e-8, 2e-9, "3.1e-08"),
        (5.3512, np.nan, "5.35"),
    ],
)
def test_no_digit_is_shown_that_the_error_leaves_open(x, error, text):
    assert supported(x, error) == text


def test_a_table_for_display_keeps_its_values():
    rows = pd.DataFrame({"mean": [123.456], "mcse": [0.64], "q95": [456.7], "best_guess": [1.2345]})
    shown = with_supported_digits(rows).iloc[0]
    assert list(map(rounded, shown)) == ["123", "0.6", "460", "1.23"] and shown["mean"] == 123.456


@given(st.lists(st.integers(2019, 2200), min_size=4, max_size=8, unique=True))
def test_the_spline_is_exact_for_a_cubic(pulses):
    cubic, years = (
        np.polynomial.Polynomial([3, 2, -1, 0.5], [2019, 2200]),
        np.arange(min(pulses), max(pulses)),
    )
    np.testing.assert_allclose(
        yearly.interpolated(pulses, cubic(np.array(pulses)), years),
        cubic(years),
        rtol=1e-6,
        atol=1e-6,
    )


@pytest.mark.parametrize(
    ("given_years", "years"),
    [
        ("2020:2050:10", (2020, 2030, 2040, 2050)),
        (["2020:2025:4", 2100], (2020, 2024, 2025, 2100)),
        ("2020:2022", (2020, 2021, 2022)),
    ],
)
def test_a_range_of_years_has_both_ends(given_years, years):
    assert prepare({"year": given_years}).options.year == years


@pytest.mark.slow
def test_the_yearly_table_agrees_with_direct_runs(tmp_path):
    options = {"draws": 32, "discount": "epa:2.0"}
    quiet_run(year="2020:2080:10", out=tmp_path, no_report=True, **options)
    rows = pd.read_csv(tmp_path / "yearly.csv").set_index(["code", "year"])
    assert len(rows) == 199 * 61 and (~rows.interpolated).sum() == 199 * 7
    direct = (
        quiet_run(year=[2022, 2025, 2030, 2047, 2075], **options)
        .summary()
        .set_index(["code", "year"])
    )
    np.testing.assert_allclose(rows["mean"].loc[:, 2030], direct["mean"].loc[:, 2030], rtol=1e-9)
    np.testing.assert_allclose(
        rows["mean"]["WLD"][direct.loc["WLD"].index], direct["mean"]["WLD"], rtol=0.01
    )
    assert 0 < rows.interpolation_error["WLD"].max() < 0.03 * rows["mean"]["WLD"].max()
    with pytest.raises(bf.InputError, match="3 emission years"):
        quiet_run(draws=1).yearly()


@pytest.mark.slow
def test_a_precision_stops_the_draws_or_says_that_it_was_missed():
    reached = quiet_run(precision=0.2, **SIMPLE)
    world = reached.summary("WLD")
    assert reached.nscc.sizes["draw"] == reached.config["draws"] == 256
    assert (world.mcse <= 0.2 * world["mean"]).all()
    missed = quiet_run(precision=1e-5, draws=300, batch_size=100, **SIMPLE)
    assert any("was not reached: after 300 draws" in text for text in missed.warnings)
    np.testing.assert_array_equal(missed.nscc[:, :256], reached.nscc)


@pytest.mark.slow
@pytest.mark.parametrize("gas", ["CO2", "CH4", "N2O", "SF6"])
def test_the_tangent_is_the_limit_of_a_small_pulse(gas, tmp_path):
    (tmp_path / "finite.toml").write_text('pulse = "finite"\n')
    finite, tangent = (
        quiet_run(draws=16, gas=gas, model=x).nscc for x in (tmp_path / "finite.toml", "posterior")
    )
    assert not np.array_equal(finite, tangent)
    np.testing.assert_allclose(tangent, finite, rtol=1e-3, atol=1e-4 * abs(finite).max().item())
