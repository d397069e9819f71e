"""The kernel compiler, against NumPy and against derivatives by hand."""

import numpy as np
import pytensor.tensor as pt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bayes_fund.dynamics.graph import expand, over_years, total
from bayes_fund.engine.kernel.axes import Axes, Axis
from bayes_fund.engine.kernel.build import compiled_loop
from bayes_fund.engine.kernel.program import KernelProgram
from bayes_fund.engine.kernel.scalars import UnsupportedError

PLACES, YEARS = 21, 6  # not a whole number of vector registers
AXES = Axes.apart_from([(1000,)], PLACES)
DRAWS, RUNS, PULSES = AXES.shape((Axis.DRAW, Axis.RUN, Axis.PULSE))


def planned(outputs, places=PLACES, tangent=False, **inputs):
    axes = Axes({**AXES.lengths, Axis.PLACE: places})
    return KernelProgram.of(
        inputs, outputs, axes, lambda node, kept: compiled_loop(node, axes, kept, tangent)
    )


def elementwise(function, x):
    given = pt.tensor(shape=(1, len(x)))
    _, records = over_years(lambda _, now: ({}, {"y": function(now.x)}), {}, {"x": given})
    return planned(records, len(x), x=given)({"x": x[None]})["y"][0]


def test_exp_and_log_are_numpys_to_the_last_places():
    rng = np.random.default_rng(0)
    x = np.r_[rng.uniform(-700, 700, 400), rng.normal(0, 1, 400), 0, 1e-300]
    x = np.r_[x, 709.5, 709.78, -708.5, -720, -744.4]  # at the ends of the floats
    np.testing.assert_array_max_ulp(elementwise(pt.exp, x), np.exp(x), 2)
    x = np.r_[np.exp(x), 1 + rng.normal(0, 1e-6, 100)]
    np.testing.assert_array_max_ulp(elementwise(pt.log, x), np.log(x), 2)


@pytest.mark.parametrize(
    "ours, theirs",
    [
        (pt.exp, np.exp),
        (pt.log, np.log),
        (pt.sqrt, np.sqrt),
        (pt.arctan, np.arctan),
        (lambda x: pt.maximum(x, 0.5), lambda x: np.maximum(x, 0.5)),
        (lambda x: pt.minimum(x, 1 / x), lambda x: np.minimum(x, 1 / x)),
        (
            lambda x: pt.switch((x > 0) & (x < 9), x**3, -1.0),
            lambda x: np.where((x > 0) & (x < 9), x**3, -1),
        ),
    ],
)
def test_failed_and_infinite_values_stay_so(ours, theirs):
    x = np.array([np.nan, np.inf, -np.inf, 0.0, -1.0, 800.0, -800.0, 1.0, 2.5])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(elementwise(ours, x), theirs(x), rtol=1e-15)


def year(np_, stock, level, pulse, rate):
    """Two sums in a year, and state that is read after its successor is known."""
    grown = stock * np_.exp(rate * level / 50)
    level = level + pulse + np_.log(total(grown)) / 10
    shares = np_.maximum(grown * level, 1.2) ** 2
    return grown + np_.sqrt(stock) * shares / total(shares), level


@pytest.fixture(scope="module")
def plans():
    pulse, rate = pt.tensor(shape=(YEARS, RUNS, 1, 1)), pt.tensor(shape=(DRAWS, PLACES))

    def step(last, now):
        stock, level = year(pt, last.stock, last.level, now.pulse, rate)
        gap = last.gap + (stock[1:] - stock[:1])
        return {"stock": stock, "level": level, "gap": gap}, {"base": stock[0]}

    shapes = {"stock": (RUNS, DRAWS, PLACES), "level": (RUNS, DRAWS, 1)}
    start = {name: expand(1.0, shape) for name, shape in shapes.items()}
    start["gap"] = expand(0.0, (PULSES, DRAWS, PLACES))
    final, records = over_years(step, start, {"pulse": pulse})
    outputs = final | {"picked": records["base"][np.array([4, 1])]}
    return {x: planned(outputs, tangent=x, pulse=pulse, rate=rate) for x in (False, True)}


def by_hand(pulse, rate):
    stock, level = np.ones((pulse.shape[1], *rate.shape)), np.ones((1, len(rate), 1))
    path = []
    for now in pulse:
        stock, level = year(np, stock, level, now, rate)
        path.append(stock)
    path = np.array(path)
    gap = (path[:, 1:] - path[:, :1]).sum(axis=0)
    return {"stock": stock, "level": level, "gap": gap, "picked": path[[4, 1], 0]}


@settings(max_examples=20)
@given(draws=st.integers(1, 5), starts=st.lists(st.integers(0, YEARS - 1), min_size=1, max_size=9))
def test_one_kernel_serves_any_draws_and_pulses_as_differences_or_tangents(plans, draws, starts):
    rate = np.random.default_rng(draws).normal(1, 0.3, (draws, PLACES))
    pulse = np.zeros((YEARS, 1 + len(starts), 1, 1))
    pulse[starts, 1 + np.arange(len(starts))] = 1e-6
    expected = by_hand(pulse, rate)
    for tangent, plan in plans.items():
        found = plan({"pulse": pulse, "rate": rate})
        for name, x in expected.items():
            close = {"rtol": 1e-4, "atol": 1e-13} if name == "gap" else {"rtol": 1e-12}
            np.testing.assert_allclose(found[name], x, **close, err_msg=f"{name} {tangent}")


def test_a_failed_draw_fails_its_tangent_and_no_other_draw(plans):
    rate, pulse = np.ones((2, PLACES)), np.zeros((YEARS, 2, 1, 1))
    rate[0, 3], pulse[0, 1] = np.nan, 1e-6
    gap = plans[True]({"pulse": pulse, "rate": rate})["gap"][0]
    assert np.isnan(gap[0]).all() and np.isfinite(gap[1]).all()


def test_an_array_of_the_wrong_shape_never_reaches_the_machine_code(plans):
    with pytest.raises(ValueError):
        plans[False]({"pulse": np.zeros((YEARS - 1, 2, 1, 1)), "rate": np.ones((2, PLACES))})


def test_whole_numbers_are_never_taken_for_the_lengths_of_axes():
    table = np.resize([DRAWS, RUNS, PULSES, 4999], PLACES)
    rate = pt.tensor(shape=(DRAWS, 1))
    plan = planned({"y": expand(rate * table, (DRAWS, PLACES)) + DRAWS}, rate=rate)
    np.testing.assert_array_equal(plan({"rate": np.ones((2, 1))})["y"], [table + DRAWS] * 2)


def test_what_it_lacks_is_left_to_the_general_compiler():
    with pytest.raises(UnsupportedError):
        elementwise(pt.cumsum, np.ones(9))


@pytest.mark.parametrize("years", [1, 6, 8])
def test_sums_that_are_added_several_years_at_a_time_miss_no_year(years):
    pulse, weights = pt.tensor(shape=(years, RUNS, 1, 1)), pt.tensor(shape=(years, 5, 1, 1, PLACES))
    size = pt.tensor(shape=(2, 1, 1, DRAWS, PLACES))

    def step(last, now):
        level = last.level + now.pulse
        loss = size * expand(level, (RUNS, DRAWS, PLACES))
        gained = now.weights * (loss[:, :, 1:] - loss[:, :, :1])
        return {"level": level, "sums": last.sums + gained}, {}

    start = {"level": expand(0.0, (RUNS, 1, 1)), "sums": expand(1.0, (2, 5, PULSES, DRAWS, PLACES))}
    final, _ = over_years(step, start, {"pulse": pulse, "weights": weights})
    plan = planned({"sums": final["sums"]}, tangent=True, pulse=pulse, weights=weights, size=size)
    rng = np.random.default_rng(years)
    given = {
        "pulse": np.zeros((years, 3, 1, 1)),
        "weights": rng.normal(size=(years, 5, 1, 1, PLACES)),
        "size": rng.normal(size=(2, 1, 1, 3, PLACES)),
    }
    given["pulse"][[0, years - 1], [1, 2]] = 1
    discounted = (given["weights"] * given["pulse"].cumsum(axis=0)[:, None, 1:]).sum(axis=0)
    np.testing.assert_allclose(plan(given)["sums"], 1 + discounted * given["size"], atol=1e-13)
