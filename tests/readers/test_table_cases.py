"""Sample files in publishers' layouts, each against the result that was worked out for it."""

import pandas as pd
import pytest

from bayes_fund.errors import BayesFundWarning, InputError
from bayes_fund.readers.estimates import read_estimates
from tests.helpers import ROOT, needs
from tests.tables import read, refusal

REFUSED = [
    ("gdp", "weo_current_prices.xls", ["inflation"]),
    ("gdp", "databank_metadata_sheet.xlsx", ["inflation"]),
    ("gdp", "title_current_prices.csv", ["inflation"]),
    ("gdp", "weo_percent_change.xls", ["'Percent change'"]),
    ("gdp", "per_head_unlabelled.csv", ["per capita"]),
    ("gdp", "error_cell.xlsx", ["row 2", "column '2030'", "#DIV/0!"]),
    ("population", "women_only.csv", ["'sex'", "'Female'"]),
    (
        "population",
        "ssp_several_scenarios.csv",
        ["Model", "Team B", "Scenario", "SSP1", "--select"],
    ),
    ("population", "wpp_workbook.xlsx", ['--select "Variant=Medium variant"', "High variant"]),
    ("population", "no_country_column.csv", ["no column of countries"]),
]
NAMED = {"KOR": 51, "HKG": 7.5, "MKD": 1.75, "COD": 130, "LAO": 8.25, "TZA": 80, "FSM": 0.125}
NAMED |= {"GRC": 10, "XKX": 1.5, "PSE": 6, "CHN": 1400}
# Every country that is not listed keeps the scenario.
PEOPLE = {
    "region_named_like_a_country.csv": {"KIR": {2020: 0.12, 2050: 0.175}},
    "publishers_names.csv": {code: {2030: x} for code, x in NAMED.items()},
    "aggregates_and_former_states.csv": {"IND": {2030: 1520}},
    "far_cell_on_another_sheet.xlsx": {"CHL": {2030: 20.3}},
    "ssp_several_scenarios.csv": {"IND": {2020: 1390, 2050: 1730, 2100: 1600}},
    "wpp_workbook.xlsx": {"NGA": {2020: 206, 2050: 400, 2100: 730}},
    "iamc_two_sheets.xlsx": {"IND": {2030: 1500, 2050: 1650}, "DEU": {2030: 83, 2050: 80}},
    "databank_series_as_columns.csv": {"BRA": {2018: 206, 2022: 210}},
    "wpp_long.csv": {"IND": {2030: 1515.0005, 2050: 1670.0005}},
    "owid_two_columns.csv": {"KEN": {2020: 52, 2050: 84}},
    "weo_several_subjects.xls": {"IND": {2018: 1370, 2022: 1420, 2026: 1470}},
    "sdmx_oecd.csv": {"BEL": {2030: 11.95}},
    "eurostat.tsv": {"GRC": {2018: 10.74, 2019: 10.725}, "FRA": {2018: 67, 2019: 67.2, 2020: 67.4}},
    "gapminder_suffixes.csv": {
        "IND": {2020: 1400, 2050: 1650},
        "NAM": {2020: 2.5, 2050: 4.25},
        "ISL": {2020: 0.366, 2050: 0.41},
        "TUV": {2020: 0.00995, 2050: 0.0105},
    },
    "penn_world_table.csv": {"GHA": {2018: 29.75, 2019: 30.5}},
    "maddison.csv": {"PER": {2018: 32, 2022: 33.5}},
}
SELECT = {
    "ssp_several_scenarios.csv": ["Model=Team A", "Scenario=SSP2"],
    "wpp_workbook.xlsx": ["Variant=Medium variant"],
}
INCOME = {
    "world_bank_series_ends_early.csv": ("IND", {2018: 1300.99, 2022: 1445.44}),
    "databank_series_as_columns.csv": ("BRA", {2018: 5999.68, 2022: 6143.57}),
    "indicator_code_as_header.csv": ("ZMB", {2018: 908.824, 2022: 875.164}),
    "weo_several_subjects.xls": ("IND", {2022: 1434.51, 2026: 1813.83}),
    "penn_world_table.csv": ("GHA", {2018: 1317.55, 2019: 1366.62}),
}


@pytest.fixture(scope="module")
def cases():
    folder = ROOT.parent / "shared" / "cases"
    needs(folder.is_dir(), "the sample files are not at ../shared/cases")
    return folder


@pytest.mark.parametrize(("kind", "name", "words"), REFUSED)
def test_refusals(cases, kind, name, words):
    message = refusal(**{kind: cases / name})
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize("name", PEOPLE)
def test_populations(cases, name):
    found = read(*SELECT.get(name, ()), population=cases / name)
    assert found.changed == set(PEOPLE[name])
    for code, values in PEOPLE[name].items():
        assert found.people(code, *values) == pytest.approx(list(values.values()), rel=1e-12)
    assert ("'Fit'" in found.warnings) if name.startswith("far") else not found.warnings


@pytest.mark.parametrize("name", INCOME)
def test_incomes(cases, name):
    found, (code, values) = read(gdp=cases / name), INCOME[name]
    assert found.income(code, *values) == pytest.approx(list(values.values()), rel=5e-6)
    assert found.changed == {code} and not found.warnings
    assert ("ERI" in found.note) == name.startswith("world_bank")


def test_income_per_head_once_it_is_labelled(cases):
    table = pd.read_csv(cases / "per_head_unlabelled.csv").assign(unit="GDP per capita")
    assert read(gdp=table).income("NGA", 2050) == pytest.approx([2853], abs=0.5)


def test_estimates(cases):
    with pytest.warns(BayesFundWarning, match="read as warming_c and impact_pct_gdp"):
        data = read_estimates(cases / "estimates_no_header.csv")
    assert (len(data), data.warming_c[0], data.loss_pct[0]) == (6, 1, -0.5)
    with pytest.raises(InputError, match=r"Stata.*CSV"):
        read_estimates(cases / "estimates.dta")
