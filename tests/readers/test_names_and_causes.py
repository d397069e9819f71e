"""Publishers' ways with names and codes, and refusals that give the true cause."""

import warnings

import pytest

from bayes_fund.errors import BayesFundWarning
from bayes_fund.readers.locating.names import country_code
from bayes_fund.readers.places import countries, places_named
from tests.tables import read, refusal, save


def test_a_territory_named_with_its_state(tmp_path):
    text = (
        "OBS_MEASURE,COUNTRY,INDICATOR,FREQUENCY,SCALE,2020,2024\n"
        'OBS_VALUE,"Aruba, Kingdom of the Netherlands",Population,Annual,Millions,0.107,0.111\n'
        "OBS_VALUE,Kenya,Population,Annual,Millions,51.5,55.5"
    )
    found = read(population=save(tmp_path, text))
    assert found.people("ABW", 2020) + found.people("KEN", 2024) == pytest.approx([0.107, 55.5])
    assert country_code("Anguilla, United Kingdom-British Overseas Territory") == "AIA"
    assert country_code("Georgia, United States") is country_code("USA|Georgia") is None


def test_aggregates_codes_and_former_states_are_left_out(tmp_path):
    text = "LOCATION,VARIABLE,TIME_PERIOD,OBS_VALUE\nFRA,GDP,2025,2500\nFRA,GDP,2035,2820\n"
    others = ["G7M", "EA17", "Yugoslav SFR", "Sudan (former)", "Belgium-Luxembourg", "Yemen Ar Rp"]
    found = read(gdp=save(tmp_path, text + "".join(f"{x},GDP,2025,44000\n" for x in others)))
    assert found.growth("FRA", 2025, 2035) == pytest.approx(1.128) and found.changed == {"FRA"}
    assert all(name in found.note for name in others)


def test_a_models_own_regions(tmp_path):
    row = "Toy v1,Base,Toy v1|{},Gross Domestic Product (GDP),2015 prices; Euro Bn,2400,2880\n"
    text = "Model,Scenario,Region,Variable,Unit,2025,2040\n" + row.format("France")
    found = read(gdp=save(tmp_path, text + row.format("Reforming ex-USSR")))
    assert found.growth("FRA", 2025, 2040) == pytest.approx(1.2) and found.changed == {"FRA"}


def test_a_code_for_current_prices(tmp_path):
    text = "REF_AREA,MEASURE,UNIT_MEASURE,TIME_PERIOD,OBS_VALUE\n"
    text += "CHL,B1GQ_V,USD,2019,27\nCHL,B1GQ_V,USD,2022,30"
    assert "includes inflation" in refusal(gdp=save(tmp_path, text))


def test_a_missing_unit_is_not_blamed_on_a_footnote(tmp_path):
    sheets = {
        "MEDIUM": [["Name", 2025, 2050], ["Kenya", 57000, 83000], ["Peru", 34500, 40500]],
        "NOTES": [["Notes"], ["(2) Means the Vatican City State."]],
    }
    message = refusal(population=save(tmp_path, sheets))
    assert "'unit'" in message and "thousand" in message and "Vatican" not in message


def test_a_header_that_does_not_fit_its_rows(tmp_path):
    text = "Place_ID,Time_ID,Time_Label,Sex_ID,Sex,Value,Location,Iso_3,Region,Income\n"
    text += "".join(f"49,Total population,404,Kenya,KEN,{x},56000000\n" for x in (2024, 2025))
    message = refusal(population=save(tmp_path, text))
    assert "10 columns over rows of 7" in message and "Transpose" not in message


@pytest.mark.parametrize(
    ("code", "region", "member"),
    [("CHI", "China and its neighbours", "CHN"), ("MAF", "North Africa", "EGY")],
)
def test_a_code_that_the_world_bank_uses_otherwise(code, region, member):
    with pytest.warns(BayesFundWarning, match=f"'{code}' was taken for FUND's region {region}"):
        assert member in countries().resolve_groups(f"Islands=GBR,IRL,{code}")["Islands"]
    with warnings.catch_warnings(action="error"):
        assert member in countries().members(region)
        assert places_named("regions").find(code) == code
