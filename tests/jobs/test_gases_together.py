"""Pulses of several gases in one run."""

import numpy as np
import pandas as pd
import pytest

import bayes_fund as bf
from tests.helpers import quietly


@pytest.mark.slow
def test_each_gas_of_a_schedule_is_worth_what_it_is_alone():
    schedule = pd.DataFrame(
        {"year": [2030, 2025, 2040], "gas": ["CO2", "CH4", "N2O"], "tonnes": [1000, 10, 1]}
    )

    def values(rows):
        return quietly(bf.appraise, file=rows, draws=4, damage="hope").tree["draws"]["value"]

    together = values(schedule)
    for gas, rows in schedule.groupby("gas"):
        np.testing.assert_allclose(together.sel(gas=[gas]), values(rows), rtol=1e-12)
