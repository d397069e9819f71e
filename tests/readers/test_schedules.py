import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bayes_fund as bf
from bayes_fund.errors import collected_warnings
from bayes_fund.readers.schedules import read_schedule
from tests.helpers import write


def read(tmp_path, text, *select):
    with collected_warnings() as doubts:
        schedule = read_schedule(write(tmp_path / "plan.csv", text.replace("|", "\n")), select)
    return schedule, " ".join(doubts)


@pytest.mark.parametrize(
    ("text", "gas", "tonnes"),
    [
        ("year,gas,tonnes|2030,CO2,-5", "CO2", -5),
        ("Our plan||Year;Gas;Tonnes|2030;methane;1.234,5", "CH4", 1234.5),
        ("year,gas,Mt|2030,CO₂,2", "CO2", 2e6),
        ("year,gas,tonnes (Mt)|2030,co2,2", "CO2", 2e6),
        ("year,gas,million metric tons|2030,CO2,2", "CO2", 2e6),
        ("year,gas,tonnes (thousands)|2030,N2O,2", "N2O", 2e3),
        ("year,gas,short tons|2030,CO2,1000", "CO2", 907.18474),
        ("year,gas,tonnes,unit|2030,SF6,2,kg", "SF6", 2e-3),
        ("year,gas,value,unit|2030,CH4,2,kt CH4/yr", "CH4", 2e3),
        ("year,gas,value,unit|2030,CO2,12,GtC", "CO2", 44e9),
        ("year,gas,value,unit|2030,N2O,28,kt N2O-N", "N2O", 44e3),
        ("year,gas,tonnes|2030,Carbon dioxide (CO2),3", "CO2", 3),
        ("year,Emissions (MtCO2)|2030,3", "CO2", 3e6),
        ("gas,unit,2030|CH4,Gg,3", "CH4", 3e3),
        ("; UNITS:,Tg CH4 year-1,|Date,CH4_emissions,|2030,3,", "CH4", 3e6),
        ("Variable,Unit,2030|Emissions CO2,Mt CO2/yr,3", "CO2", 3e6),
    ],
)
def test_layouts_and_units(tmp_path, text, gas, tonnes):
    assert read(tmp_path, text) == ({gas: {2030: pytest.approx(tonnes)}}, "")


def test_a_row_of_units_above_the_header_gives_each_column_its_own(tmp_path):
    schedule, doubts = read(tmp_path, "Unit,Mt,kt|year,CO2,CH4|2030,1,2")
    assert (schedule, doubts) == ({"CO2": {2030: 1e6}, "CH4": {2030: 2e3}}, "")


def test_a_column_for_each_gas(tmp_path):
    schedule, doubts = read(tmp_path, "year,CO2 (Mt),CH4 (kt),NOx (kt)|2030,1,2,9|2031,3,,9")
    assert schedule == {"CO2": {2030: 1e6, 2031: 3e6}, "CH4": {2030: 2e3}} and "NOx" in doubts


@pytest.mark.parametrize(
    ("text", "tonnes", "words"),
    [
        ("year,gas,tonnes|2030,CO2e,2", 2, "CO2-equivalents"),
        ("year,gas,value,unit|2030,CH4,2,MtCO2eq", 2e6, "CO2-equivalents"),
        ("year,gas,tonnes (CO2-equivalent)|2030,HFC-134a,2", 2, "CO2-equivalents"),
        ("year,gas,tonnes,site|2030,CO2,2,a|2030,CO2,3,b", 5, "added up"),
        ("year,gas,tonnes|2030,CO2,2|Total,CO2,2", 2, "totals were left out"),
        ("year,gas,tonnes|2030,CO2,2|2031,CO2,", 2, "empty values were left out: row 3"),
        ("year,gas,tonnes avoided|2030,CO2,2", 2, "negative amount"),
        ("year,gas,tonnes|2030,CO2,2|2040,CO2,2|2050,CO2,2", 2, "Only the years listed"),
    ],
)
def test_what_may_mislead_gets_a_warning(tmp_path, text, tonnes, words):
    schedule, doubts = read(tmp_path, text)
    assert list(schedule) == ["CO2"] and schedule["CO2"][2030] == tonnes and words in doubts


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,gas,tonnes|2030,HFC-134a,2", "row 2.*HFC-134a"),
        ("year,tonnes|2030,2", "gas is given as nothing"),
        ("year,gas,tonnes|2030,CO2,lots", "row 2"),
        ("year,gas,tonnes|soon,CO2,2", "not a year"),
        ("year,gas,value,unit|2030,CO2,2,barrels", "cannot read the unit"),
        ("year,gas,emissions (m3)|2030,CH4,2", "'m3' is no mass"),
        ("year,gas,Mt,unit|2030,CO2,2,kt", "different units"),
        ("year,gas,value,unit|2030,CH4,2,Mt CO2", "CH4 and CO2"),
        ("year,gas,tonnes,Mt|2030,CO2,2,2", "--select column=tonnes"),
        ("year,gas,tonnes,scenario|2030,CO2,2,low|2031,CO2,3,high", "--select scenario=low"),
        ("a,b|1,2", "year, gas and tonnes"),
    ],
)
def test_what_cannot_be_known_is_refused(tmp_path, text, words):
    with pytest.raises(bf.InputError, match=words):
        read(tmp_path, text)


def test_select_keeps_one_alternative(tmp_path):
    text = "year,gas,tonnes,scenario|2030,CO2,2,low|2030,CO2,3,high"
    assert read(tmp_path, text, "scenario=high") == ({"CO2": {2030: 3}}, "")


@given(st.dictionaries(st.integers(2019, 2200), st.floats(-1e12, 1e12), min_size=1, max_size=6))
@pytest.mark.slow
def test_a_frame_is_read_as_it_is(tonnes):
    frame = pd.DataFrame({"year": list(tonnes), "gas": "CH4", "tonnes": list(tonnes.values())})
    with collected_warnings():
        assert read_schedule(frame) == {"CH4": pytest.approx(tonnes)}
