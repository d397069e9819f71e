"""The fit of how long temperature's effect on income lasts."""

import numpy as np
import pandas as pd
import pytest

from bayes_fund.bundled import table
from bayes_fund.inputs.studies import persistence_posterior
from scripts.tables import persistence


def test_the_regression_gives_burkes_coefficients_on_his_sample(sources):
    rows = pd.read_csv(sources / "panel/burke2015_sample.csv")
    values = np.column_stack([rows.growth, rows.temperature_c, rows.temperature_c**2])
    left = persistence.residuals(values, persistence.controls(rows, degree=2))
    ours = np.linalg.lstsq(left[:, 1:], left[:, 0])[0]
    np.testing.assert_allclose(ours, [0.012680, -0.00049424], rtol=1e-4)
    # The published regression also controls for rain, which this sample lacks.
    np.testing.assert_allclose(ours, [0.0127184, -0.0004871], rtol=0.02)


def test_the_posterior_is_that_of_an_independent_fit(sources):
    ours, theirs = table("persistence"), pd.read_csv(sources / "panel/persistence.csv")
    assert (ours[["weather", "trend"]] == theirs[["weather", "trend"]]).all(axis=None)
    np.testing.assert_allclose(ours.growth_persistence, theirs.persistence)
    np.testing.assert_allclose(ours.probability, theirs.weight, atol=5e-5)
    np.testing.assert_allclose(ours.filter(like="burke"), theirs.iloc[:, -5:], rtol=1e-3)


@pytest.mark.parametrize("truth", [0.0, 0.6, 1.0])
def test_the_fit_finds_the_truth_in_a_panel_with_little_noise(truth):
    random, years = np.random.default_rng(0), np.arange(1940, 2000)
    codes = [f"C{k:02}" for k in range(20)]
    swings = random.normal(size=(len(years), len(codes)))
    temperature = pd.DataFrame(np.linspace(5, 28, len(codes)) + swings, years, codes)
    effect = 0.01 * temperature - 0.0004 * temperature**2
    effect -= effect.loc[:1959].mean()
    gap = effect.copy()
    for year in years[1:]:
        gap.loc[year] += truth * gap.loc[year - 1]
    rows = gap.diff().loc[1961:].unstack().rename_axis(["iso3", "year"]).reset_index(name="growth")
    rows["growth"] += random.normal(0, 0.001, len(rows))
    fit = persistence.posterior(rows, temperature, random.uniform(size=len(rows)), degree=1)
    mean = fit.mul(fit.probability, axis=0).sum()
    assert mean.growth_persistence == pytest.approx(truth, abs=0.03)
    assert (mean.burke_linear, mean.burke_square) == pytest.approx((0.01, -0.0004), rel=0.05)


def test_the_six_variants_together_speak_against_a_quick_recovery():
    joint = persistence_posterior()
    lasting, chances = joint.columns["growth_persistence"], joint.probabilities
    assert chances @ lasting == pytest.approx(0.67, abs=0.005)
    assert chances[lasting < 0.2].sum() == pytest.approx(0.03, abs=0.005)
    # For an effect that does not last, Burke's coefficient would be about twice too large.
    assert joint.columns["burke_linear"][lasting == 0].mean() == pytest.approx(0.0127 / 2, rel=0.15)
