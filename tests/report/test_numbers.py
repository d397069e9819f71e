"""The numbers that pages and CSV files carry."""

import io
import json

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from bayes_fund.analysis.formats import to_csv
from bayes_fund.report import payloads, views


@given(st.lists(st.floats(), min_size=1, max_size=8))
def test_a_csv_file_reads_back_as_the_same_floats(numbers):
    table = pd.DataFrame({"row": range(len(numbers)), "cost": numbers})
    found = pd.read_csv(io.StringIO(to_csv(table)))
    pd.testing.assert_frame_equal(found, table, check_exact=True)


def test_a_page_keeps_five_digits_and_no_more():
    random = np.random.default_rng(0)
    values = random.normal(size=(50, 20)) * 10.0 ** random.integers(-12, 15, size=(50, 20))
    assert payloads._numbers(values) == [[float(f"{x:.5g}") for x in row] for row in values]
    assert json.dumps(payloads._numbers([np.nan, -np.inf, -0.0, 1e-320])) == "[null, null, 0, 0]"


def test_histograms_are_numpys_and_keep_their_marks_in_view():
    draws = np.random.default_rng(0).lognormal(size=(500, 4))
    draws[:100, 1], draws[:, 2], draws[:, 3] = np.nan, 7, np.nan
    marks = np.array([[1, 50], [-3, np.nan], [7, 7], [np.nan, np.inf]])
    shares, spans = views.histograms(draws, marks)
    for column, own, span in zip(draws.T, shares, spans, strict=True):
        counts, _ = np.histogram(column[np.isfinite(column)], views.BINS, tuple(span))
        np.testing.assert_allclose(own, counts / 5)
    expected = [[np.quantile(draws[:, 0], 0.01), 50], [-3, np.nanquantile(draws[:, 1], 0.99)]]
    np.testing.assert_allclose(spans, [*expected, [6.5, 7.5], [-0.5, 0.5]])
