import zipfile

import numpy as np
import pandas as pd
import pytest

import bayes_fund as bf
from bayes_fund.inputs.prices import price_level
from bayes_fund.paper import scorecard
from tests.helpers import MARKUP, ROOT, quietly

RULE = "ramsey:0.03,1"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduction")
    quietly(bf.reproduce, draws=8, title=MARKUP, out=folder, workers=1)
    return folder, bf.load(folder)


def test_table_b_is_the_papers(sources):
    theirs = pd.read_csv(sources.parent / "paper/table_b_2100.csv")
    rules = "ramsey:" + theirs.prtp.astype(str) + "," + theirs.rra.astype(str)
    ours = scorecard.table_b().loc[list(zip(theirs.iso3, rules, strict=True))]
    np.testing.assert_allclose(ours, theirs[["deterministic", "uncertainty"]], atol=1e-12)


@pytest.mark.slow
def test_it_holds_every_table_in_both_prices(made):
    folder, result = made
    sizes = {"table_1": 14, "table_2": 12, "claims": 10, "readings": 51, "scorecard_b": 6}
    sizes |= dict.fromkeys(("table_a_2025", "table_b_2100", "table_2100"), 594)
    assert {name: len(pd.read_csv(folder / f"{name}.csv")) for name in sizes} == sizes
    assert len(pd.read_csv(folder / "targets.csv")) == 5
    assert (result.table("scorecard").countries_signed == 83).all()
    assert (result.table("inequalities").eval("left / right - 1").abs() > 1e-4).all()
    assert price_level(2010) == pytest.approx(1.34, abs=0.005)
    for name, column in (("table_1", "ours"), ("table_2", "ours"), ("table_b_2100", "mean")):
        rows = result.table(name)
        np.testing.assert_allclose(rows[f"{column}_2010"], price_level(2010) * rows[column])


@pytest.mark.slow
def test_the_best_guesses_score_as_the_manual_says(made):
    _, result = made
    a, b = (
        result.table(x).query("statistic == 'best_guess'") for x in ("scorecard", "scorecard_b")
    )
    np.testing.assert_allclose(a.correlation, [0.93, 0.81, 0.77], atol=0.005)
    np.testing.assert_allclose(b.correlation, [0.89, 0.84, 0.83], atol=0.005)
    np.testing.assert_allclose(b["sum"], [20.2, 8.6, 4.7], atol=0.051)
    readings = result.table("readings")
    kept = readings[readings.reading.str.endswith("(kept)")]
    np.testing.assert_allclose(kept[["sum", "correlation"]], a[["sum", "correlation"]], rtol=1e-6)
    plain = readings[readings.discount == RULE].iloc[0]
    assert (round(plain["sum"], 1), round(plain.correlation, 2)) == (1.4, 0.56)


@pytest.mark.slow
def test_the_page_leads_with_the_papers_figures_and_shows_the_misses(made, open_page):
    page = open_page(made[0] / "report.html", 375)
    assert page.inner_text("h1") == MARKUP and page.locator("main b").count() == 0
    assert "8.4 US$" in page.inner_text("#answer") and "2010" in page.inner_text("#answer")
    assert "against 189.2" in page.inner_text("#misses") and "Needed" not in page.inner_text("main")
    assert page.locator("#table_b_2100 tbody tr").count() == 594
    assert page.locator("#readings tbody tr").count() == 51
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


@pytest.mark.slow
def test_one_from_the_first_release_gains_table_b(tmp_path):
    with zipfile.ZipFile(ROOT / "tests/stored/format_1.zip") as archive:
        old = bf.load(archive.extract("reproduction.nc", tmp_path))
    old.save(tmp_path / "again")
    assert old.table("table_b_2100").paper_mean.notna().all()
    assert "Table B" in (tmp_path / "again/report.html").read_text("utf-8")
    with pytest.raises(bf.InputError, match="Unknown table"):
        old.table("readings")
