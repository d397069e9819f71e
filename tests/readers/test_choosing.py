"""Rows of one place and year: chosen from, refused with the option to add, or rightly added up."""

import re
import shlex

import pytest

import bayes_fund as bf
from bayes_fund.jobs import appraise
from bayes_fund.readers.taxes import read_taxes
from tests.tables import prices, save, schedule

IAMC = "Model,Scenario,Region,Variable,Unit,2030,2031\n"
SECTORS = "CO2 emissions (Mt)\nSector,2030,2031\n"


def iamc(*rows):
    return IAMC + "\n".join(f"Toy,Plan,{row}" for row in rows)


def offered(read, folder, text):
    """The choices that a refusal says to add."""
    with pytest.raises(bf.InputError) as error:
        read(folder, text)
    options = re.findall(r"""--select ("[^"]+"|'[^']+'|\S+)""", str(error.value))
    return [shlex.split(option)[0] for option in options]


@pytest.mark.parametrize(
    ("text", "million", "said"),
    [
        (
            iamc(
                "World,Emissions|CO2,Mt CO2/yr,12,11",
                "World,Emissions|CO2|Energy,Mt CO2/yr,9,8.5",
                "World,Emissions|CO2|AFOLU,Mt CO2/yr,3,2.5",
            ),
            (12, 11),
            "left out, as they overlap what was valued: 'Emissions|CO2|Energy'",
        ),
        (
            iamc(
                "World,Emissions|CO2,Mt CO2/yr,30,28",
                "North,Emissions|CO2,Mt CO2/yr,18,16",
                "South,Emissions|CO2,Mt CO2/yr,12,12",
            ),
            (30, 28),
            "the world was valued",
        ),
        (
            iamc("World,Emissions|BC,Mt BC/yr,0.4,0.3", "World,Emissions|CO2,Mt CO2/yr,25,22"),
            (25, 22),
            "'Emissions|BC'",
        ),
        (
            iamc(
                "World,Emissions|Kyoto Gases,Mt CO2-equiv/yr,9,9",
                "World,Emissions|CO2,Mt CO2/yr,5,4",
                "World,Carbon Sequestration|CCS,Mt CO2/yr,1,1",
            ),
            (5, 4),
            "Kyoto",
        ),
        (
            "scenario,region,variable,unit,2030.5,2031.5\ntoy,World,CO2,Mt CO2/yr,14,13",
            (14, 13),
            "",
        ),
        (SECTORS + "Power,2,2\n#1 plant,1,2\nTotal,3,4", (3, 4), "totals were left out"),
        (SECTORS + "*ETS,2,2\nNon-ETS,1,2", (3, 4), "added up"),
        ("country,gas,unit,2030,2031\nEU27,CO2,Mt,2,2\nChina,CO2,Mt,1,2", (3, 4), "added up"),
        ("year,CO2 (Mt),Cumulative CO2 (Mt)\n2030,3,3\n2031,4,7", (3, 4), "running total"),
    ],
)
def test_each_tonne_counts_once(tmp_path, text, million, said):
    found, doubts = schedule(tmp_path, text)
    assert found == {"CO2": {2030: million[0] * 1e6, 2031: million[1] * 1e6}} and said in doubts


@pytest.mark.parametrize(
    ("text", "million"),
    [
        (SECTORS + "Power,2,2\nTotal,3,4", 3),
        (SECTORS + "Whole plan,3,4\nPower,2,2\nCars,1,2", 3),
        (SECTORS + "Transport,3,4\nRoad transport,1,1", 3),
        (SECTORS + "1 Energy,3,4\n1.A Fuel combustion,1,1", 3),
        (SECTORS + "Baseline,3,4\nPolicy,1,1", 3),
        ("country,year,CO2 (Mt)\nEU27,2030,9\nGermany,2030,2", 9),
        ("country,year,CO2 (Mt)\nAsia,2030,9\nChina,2030,2", 9),
        ("year,estimate,CO2 (Mt)\n2030,low,1\n2030,high,2", 1),
        ("year,run,CO2 (Mt)\n2030,1,5\n2030,2,6\n2031,1,5\n2031,2,7", 5),
        ("CO2 (Mt)\nyear,Power,Transport\n2030,2,1", 2),
        (",Baseline,Policy\nyear,CO2 (Mt),CO2 (Mt)\n2030,2,1", 2),
        ("year,gas,MtCO2e\n2030,F-gases,2\n2030,HFCs,1", 2),
    ],
)
def test_the_option_in_a_refusal_is_the_way_on(tmp_path, text, million):
    choices = offered(schedule, tmp_path, text)
    assert schedule(tmp_path, text, *choices)[0]["CO2"][2030] == million * 1e6


def test_rows_that_the_user_chose_add_up(tmp_path):
    text = "year,lever,CO2 (t)\n2030,a,1\n2030,b,2\n2030,c,4"
    assert schedule(tmp_path, text, "lever=a", "lever=c")[0] == {"CO2": {2030: 5}}


def test_an_unknown_unit_in_one_row_stops_the_table(tmp_path):
    with pytest.raises(bf.InputError, match=r"row 3.*'bushels'"):
        schedule(tmp_path, "year,gas,value,unit\n2030,CO2,1,Mt\n2030,CO2,2,bushels")


def test_selecting_in_merged_cells_is_said(tmp_path):
    text = "case,year,CO2 (t)\nlow,2030,1\n,2031,2\nhigh,2030,3"
    assert "merged" in schedule(tmp_path, text, "case=low")[1]


def test_years_before_the_model_are_left_out(tmp_path):
    rows = [(2017, 16e6), (2018, 17e6), (2019, 18e6), (2020, 17.5e6)]
    text = "Entity,Code,Year,Annual CO₂ emissions\n" + "".join(
        f"Kenya,KEN,{x},{y}\n" for x, y in rows
    )
    kept, (doubt,) = appraise._in_time(schedule(tmp_path, text)[0], 2019)
    assert kept == {"CO2": {2019: 18e6, 2020: 17.5e6}} and "2017, 2018" in doubt


def test_a_schedule_passes_on_the_choices_that_are_not_its_own(tmp_path):
    path = save(tmp_path, "case,year,CO2 (t)\nlow,2030,1\nhigh,2030,3")
    given = {"gdp": "gdp.csv", "select": ["case=high", "Model=A", "column=real", "gdp:case=low"]}
    found, _, left = appraise._schedule(path, given)
    assert found == {"CO2": {2030: 3}} and left == given["select"][1:]


MERGED = (
    "Model,Scenario,Region,Variable,Unit,2030,2035,2040,2045\n"
    "Toy,Fast,World,Price|Carbon,US$2020/t CO2,120,,260,\n"
    "Toy,Slow,World,Price|Carbon,US$2020/t CO2,,6,,9"
)
TWO_COLUMNS = "country,year,price_low,price_high\nCanada,2030,40,120\nCanada,2040,60,200"


def dollars(folder, text, *select):
    found = prices(folder, text, *select)[0]
    return {code: {year: x.dollars for year, x in path.items()} for code, path in found.items()}


@pytest.mark.parametrize(
    ("text", "choice", "expected"),
    [
        (MERGED, "Scenario=Fast", {"WLD": {2030: 120, 2040: 260}}),
        (MERGED.replace("Scenario", "Story"), "Story=Fast", {"WLD": {2030: 120, 2040: 260}}),
        (TWO_COLUMNS, "column=price_low", {"CAN": {2030: 40, 2040: 60}}),
        ("country,fuel,2030\nChile,Coal,5\nChile,Oil,7", "fuel=Coal", {"CHL": {2030: 5}}),
        ("Region,2030\nWorld,5\nR5ASIA,7", "Region=World", {"WLD": {2030: 5}}),
    ],
)
def test_several_prices_are_chosen_from(tmp_path, text, choice, expected):
    assert offered(prices, tmp_path, text) == [choice]
    assert dollars(tmp_path, text, choice) == expected


def test_a_column_of_prices_is_chosen_as_one_of_gdp_is(tmp_path):
    assert dollars(tmp_path, TWO_COLUMNS, "column=price_high") == {"CAN": {2030: 120, 2040: 200}}
    with pytest.raises(bf.InputError, match="--select tax:column=price_low"):
        read_taxes(save(tmp_path, TWO_COLUMNS), ["column=real"], beside=["gdp"])


@pytest.mark.parametrize(
    "text",
    [
        iamc(
            "World,Price|Primary Energy|Oil,US$2010/GJ,13,17", "World,Emissions|CO2,Mt CO2/yr,3,2"
        ),
        "country,year,oil price\nChile,2030,80",
        "country,year,GDP (constant 2015 US$)\nChile,2030,80",
    ],
)
def test_other_quantities_are_no_tax(tmp_path, text):
    with pytest.raises(bf.InputError, match=r"Price\|Carbon"):
        prices(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        ("country,year,price\nWorld,2025,\nWorld,2050,90", {"WLD": {2050: 90}}, "out: row 2"),
        ("country,2025,2050\nEU,,\nWorld,,90", {"WLD": {2050: 90}}, "out: row 2, row 3"),
        ("year,price\n2030,5", {"WLD": {2030: 5}}, "applied to the whole world"),
        ("country,2030\nEU,9\nRest of world,1", {"EU27": {2030: 9}, "WLD": {2030: 1}}, ""),
        ("who,year,price\nEuropean Union,2030,9", {"EU27": {2030: 9}}, ""),
        ("Prices (US$/t)\nyear,Kenya,Chile\n2030,1,2", {"KEN": {2030: 1}, "CHL": {2030: 2}}, ""),
        (
            "country,2030\nPeru,1\nUSSR,2\nYugoslav SFR,2\nSudan (former),2",
            {"PER": {2030: 1}},
            "USSR",
        ),
        ("country,2030\nPeru,90000", {"PER": {2030: 9e4}}, "Check its unit"),
        (
            "Name of the initiative,Instrument Type,Jurisdiction Covered,Region,Metric,2024\n"
            "Levy A,Carbon tax,Chile,Latin America & Caribbean,US$/tCO2e,7\n"
            "Levy B,Carbon tax,Norway,Europe & Central Asia,US$/tCO2e,95",
            {"CHL": {2024: 7}, "NOR": {2024: 95}},
            "",
        ),
    ],
)
def test_places_and_empty_prices(tmp_path, text, expected, said):
    doubts = prices(tmp_path, text)[1]
    assert dollars(tmp_path, text) == expected and said in doubts and bool(said) == bool(doubts)
