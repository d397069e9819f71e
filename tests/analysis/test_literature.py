"""The rank among published estimates, and the economists' discounting."""

import math

import numpy as np
import pandas as pd
import pytest

from bayes_fund.analysis import literature
from bayes_fund.bundled import table
from bayes_fund.inputs.discount import parse_rule
from bayes_fund.inputs.experts import expert_rules, median_rule
from bayes_fund.readers.places import WORLD, countries
from bayes_fund.report.literature import percentile, sentence

LEVELS = list(literature.LEVELS.values())


def peers(spec, price_year=2020):
    return literature.peers(spec, countries(), price_year)


@pytest.mark.parametrize(
    ("spec", "papers", "quantiles"),
    [
        ("ramsey:0,1", 142, [7, 46.7, 140.8, 219.8, 696]),
        ("epa:2.5", 142, [7, 46.7, 140.8, 219.8, 696]),
        ("ramsey:0.005,1", 141, [3.9, 18.4, 44.2, 88.9, 309.2]),
        ("ramsey:0.0125,2", 169, [10, 18.9, 34.1, 67.1, 275.1]),
        ("ramsey:0.03,1", 119, [0.5, 5.7, 12.1, 35, 113.8]),
    ],
)
def test_the_quantiles_of_each_band_are_those_of_tols_whole_file(spec, papers, quantiles):
    found = peers(spec)
    assert found.papers == papers
    np.testing.assert_allclose([found.quantile(x) for x in LEVELS], quantiles, atol=0.06)


@pytest.mark.parametrize(
    ("rate", "quantiles"),
    [
        (0, [4, 45, 132, 287, 881]),
        (1, [3, 15, 35, 70, 279]),
        (1.5, [12, 19, 33, 65, 275]),
        (3, [0, 6, 11, 20, 71]),
    ],
)
def test_so_are_those_of_single_rates_of_time_preference(rate, quantiles):
    rows = table("published_costs").query("time_preference_pct == @rate")
    found = np.quantile(rows.cost, LEVELS, weights=rows.weight, method="inverted_cdf")
    np.testing.assert_allclose(found, quantiles, atol=0.55)


@pytest.mark.parametrize(
    ("spec", "group"),
    [
        ("ramsey:0.01,1", "0.5 <= time_preference_pct < 1.25"),
        ("equity:0.01,1", "0.5 <= time_preference_pct < 1.25 and equity_weighted == 1"),
        ("constant:0.03", "2.5 <= constant_rate_pct <= 3.5"),
    ],
)
def test_a_rank_is_the_weighted_share_in_the_publishers_file(spec, group, sources):
    rows = pd.read_csv(sources / "literature/tol2025_estimates.csv.gz").query(group)
    weight = rows.weight_quality * rows.censor
    for cost in (-1000, 5, 38, 150, 1e5):
        expected = weight[0.22913 * rows.scc_usd_per_tc <= cost].sum() / weight.sum()
        assert peers(spec).share_below(cost) == pytest.approx(expected, abs=1e-3)


def test_the_rank_does_not_depend_on_the_price_year():
    levels = table("deflator").set_index("year").dollars_per_1995_dollar
    in_1995 = peers("ramsey:0.03,1", 1995).share_below(15 / levels[2020])
    assert in_1995 == peers("ramsey:0.03,1").share_below(15) > 0.5


def test_there_is_no_rank_among_few_papers_or_for_a_distant_year():
    worlds = pd.DataFrame(
        {
            "year": [2025, 2025, 2050],
            "discount": ["constant:0.15", "epa:2.0", "epa:2.0"],
            "mean": 99.0,
        }
    )
    few, usual = literature.ranked(worlds, countries(), 2020).itertuples()
    assert math.isnan(few.share_below) and "Too few papers" in sentence(few)
    assert f"above {usual.share_below:.0%}" in sentence(usual) and "142 papers" in sentence(usual)
    assert [percentile(x) for x in (0, 0.001, 0.999, 1)] == ["0%", "under 1%", "over 99%", "100%"]


def test_the_economists_rules_have_the_surveys_moments():
    counts = expert_rules()
    rules = [parse_rule(spec, countries()) for spec in counts.index.repeat(counts)]
    assert (len(counts), len(rules)) == (80, 173) and counts.index.is_unique
    assert np.mean([x.time_preference for x in rules]) == pytest.approx(0.0105, abs=5e-5)
    assert np.mean([x.risk_aversion for x in rules]) == pytest.approx(1.35, abs=5e-3)
    assert median_rule() == "ramsey:0.005,1" and median_rule() in counts


@pytest.mark.slow
def test_a_runs_report_ranks_its_mean(few, tmp_path, open_page):
    few.report(tmp_path / "page.html")
    mean = few.summary(WORLD).set_index("discount")["mean"]["ramsey:0.03,1"]
    share = peers("ramsey:0.03,1").share_below(mean)
    assert f"above {share:.0%} of" in open_page(tmp_path / "page.html").inner_text("#literature")
