"""The grammar of units, wherever a unit may stand in a schedule or a table of prices."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bayes_fund as bf
from tests.tables import prices, refusal, save, schedule

TONNES = {
    "CO2 Mtpa": 1e6,
    "CO2 (10^6 t)": 1e6,
    "CO2 (10⁶ t)": 1e6,
    "CO2 (M tonnes)": 1e6,
    "CO2 emissions MMTons": 1e6,
    "CO2_Mton": 1e6,
    "CO2-Emissionen in Mio. t": 1e6,
    "CO2 (Mt yr-1)": 1e6,
    "CO2 ('000 t)": 1e3,
    "CO2 (x1000 tonnes)": 1e3,
    "CO2 (thousand MT)": 1e3,
    "CO2 (lakh tonnes)": 1e5,
    "CO2 (Mg)": 1,
    "CO2 (million short tons)": 907184.74,
    "co2_fossil_gtc": 1e9 * 44 / 12,
    "CO2 (million tonnes of carbon)": 1e6 * 44 / 12,
}


@pytest.mark.parametrize("header", TONNES)
def test_a_header_gives_the_tonnes(tmp_path, header):
    assert schedule(tmp_path, f"year,{header}\n2030,2") == (
        {"CO2": {2030: pytest.approx(2 * TONNES[header])}},
        "",
    )


@pytest.mark.parametrize(
    "text",
    [
        "Change in emissions under the draft rule (million metric tons)\nYear,CO2\n2030,-21",
        "Emissions per sector (Mt)\nYear,CO2\n2030,-21",
        "Unit,Mt\nYear,CO2\n2030,-21",
        "Year,CO2\n,Mt\n2030,-21",
        ",CO2\nYear,Mt\n2030,-21",
        ",Mt\nYear,CO2\n2030,-21",
        "Year,CO2\n2030,-21\nNote: figures in million tonnes",
        "Year,CO2\n2030,-21 Mt",
        "year,gas,amount,Unit of measure\n2030,CO2,-21,Mt",
        "year,gas,amount,what\n2030,CO2,-21,megatonnes",
        "year,gas,amount,notes\n2030,CO2,-21,in million tonnes",
        "year,gas,tonnes,scale\n2030,CO2,-21,millions",
        "Year,2030\nCO2 (Mt),-21",
        "gas,2030 (Mt),2031 (Mt)\nCO2,-21,",
        "REF_AREA,POLLUTANT,UNIT_MEASURE,TIME_PERIOD,OBS_VALUE,UNIT_MULT\nFRA,CO2,T,2030,-21,6",
        {"million tonnes": [["Year", "CO2"], [2030, -21]]},
    ],
)
def test_a_unit_may_stand_anywhere(tmp_path, text):
    assert schedule(tmp_path, text)[0] == {"CO2": {2030: -21e6}}


@pytest.mark.parametrize(
    "title",
    ["Plan for 10 million tonnes by 2030", "Green growth: 55% less", "For millions of homes"],
)
def test_a_titles_prose_is_no_unit(tmp_path, title):
    assert schedule(tmp_path, f"{title}\nyear,gas,tonnes\n2030,CO2,2") == ({"CO2": {2030: 2}}, "")


def test_the_nearest_label_counts(tmp_path):
    found, doubts = schedule(tmp_path, "Emissions (MtCO2e)\nyear,CH4 (kt)\n2030,2")
    assert found == {"CH4": {2030: 2e3}} and "own unit, which was followed" in doubts
    assert schedule(tmp_path, "Emissions (MtCO2e)\nyear,CO2,CH4\n2030,2,1")[0] == {
        "CO2": {2030: 3e6}
    }


@pytest.mark.parametrize(
    ("header", "words"), [("CO2", "read as tonnes"), ("CO2 (MT)", "'MT' was read as a million")]
)
def test_an_open_unit_is_said(tmp_path, header, words):
    assert words in schedule(tmp_path, f"year,{header}\n2030,2")[1]


@pytest.mark.parametrize(
    ("top", "word"),
    [
        ("Year,Cumulative CO2 (Mt)", "Cumulative"),
        ("Cumulative change\nYear,CO2 (Mt)", "Cumulative"),
        ("Emissions per person\nYear,CO2 (t)", "per person"),
        ("Year,CO2 per capita (t)", "per capita"),
        ("Year,CO2 (t cap-1)", "/ cap"),
        ("Year,CO2 (g/kWh)", "/ kWh"),
        ("Year,CO2 (t/day)", "/ day"),
        ("Year,CO2 intensity", "intensity"),
        ("Year,CO2 (% of 2005)", "%"),
        ("Year,co2_ppm", "ppm"),
        ("Year,CO2_Xyz", "Xyz"),
        ("Year,CO2 (zillion tonnes)", "zillion"),
        ("Year,CO2 (mil toneladas)", "mil"),
        ("Unit: bushels\nYear,CO2", "bushels"),
        ("CO2 in Mt and CH4 in kt\nYear,CO2", "Mt"),
    ],
)
def test_what_is_no_yearly_mass_is_quoted(tmp_path, top, word):
    with pytest.raises(bf.InputError, match=f"'{word}'"):
        schedule(tmp_path, f"{top}\n2030,2")


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    word=st.from_regex(r"[qxz]{2}[a-z]{2,6}", fullmatch=True),
    unit=st.sampled_from(["{} t", "Mt {}", "kt CO2/{}", "million {}", "{}"]),
    text=st.sampled_from(["year,CO2 ({})\n2030,2", "year,gas,value,unit\n2030,CO2,2,{}"]),
)
def test_no_unknown_word_of_a_unit_is_passed_over(tmp_path_factory, word, unit, text):
    with pytest.raises(bf.InputError, match=word):
        schedule(tmp_path_factory.getbasetemp(), text.format(unit.format(word)))


PLACES = [
    "year,price,currency\n2030,5,{}",
    "year,price,unit\n2030,5,{}/tCO2",
    "year,price,ccy\n2030,5,{}",
    "year,price ({})\n2030,5",
    "Prices in {} per tonne\nyear,price\n2030,5",
    "year,price\n2030,5\nNote: prices in {}",
]


@pytest.mark.parametrize(
    "currency",
    ["IDR", "KRW", "SEK", "ZAR", "NOK", "NZD", "TRY", "C$", "A$", "£", "₹", "rand", "yuan"],
)
def test_another_currency_is_refused_by_name(tmp_path, currency):
    for text in PLACES:
        with pytest.raises(bf.InputError) as error:
            prices(tmp_path, text.format(currency))
        assert f"'{currency}' is not US$" in str(error.value)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("Appraisal values in £ of 2021 per tonne of CO2\nyear,price\n2030,5", "£"),
        ("Prices in Canadian dollars\nyear,price ($/t)\n2030,5", "Canadian"),
        ("Nominal prices\nyear,price\n2030,5", "Nominal"),
        ("year,price\n2030,€5", "€"),
        ("year,price_sek\n2030,5", "sek"),
        ("year,tax (% of GDP)\n2030,5", "%"),
        ("year,price,unit\n2030,5,$/gallon", "/ gallon"),
        ("year,price,unit\n2030,5,US$ per capita", "per capita"),
        ("year,price,unit\n2030,5,million US$", "million"),
        ("year,price,unit\n2030,5,US$/tCH4", "CH4"),
        ("country,unit,2030\nUSA,Mt CO2,5", "Mt"),
        ("country,year,price,currency\nUSA,2030,5,USD\nFRA,2030,4,EUR", "EUR"),
    ],
)
def test_what_is_no_price_of_a_tonne_is_quoted(tmp_path, text, word):
    with pytest.raises(bf.InputError, match=f"'{word}'"):
        prices(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "dollars", "year"),
    [
        ("year,price,unit\n2030,5,US$/kgCO2", 5000, None),
        ("year,price,unit\n2030,5,US cents/kg CO2", 50, None),
        ("year,price,unit\n2030,5,$/short ton", 5 / 0.90718474, None),
        ("year,price,unit\n2030,5,$/MTCO2e", 5, None),
        ("year,US$2010_tCO2\n2030,5", 5, 2010),
        ("year,rate,currency_code\n2030,5,USD", 5, None),
        ("year,price\n2030,$5", 5, None),
        ("year,price_eur,price_usd\n2030,4,5", 5, None),
        ("Prices 2025-2050 (2015 US$ per tonne of carbon)\nyear,price\n2030,44", 12, 2015),
        ("Price year,2015\nyear,price\n2030,5", 5, 2015),
        ("year,price,PriceBaseYear\n2030,5,2015.0", 5, 2015),
        ("Converted from EUR under Current Policies\nyear,price (US$/t)\n2030,5", 5, None),
    ],
)
def test_prices_are_converted(tmp_path, text, dollars, year):
    assert prices(tmp_path, text)[0] == {"WLD": {2030: (pytest.approx(dollars), year)}}


@pytest.mark.parametrize(
    ("kind", "unit", "words"),
    [("population", "dozens", "'dozens'"), ("gdp", "cumulative billion US$2015", "'cumulative")],
)
def test_population_and_gdp_heed_the_same_grammar(tmp_path, kind, unit, words):
    path = save(tmp_path, f"country,unit,2030,2040\nKenya,{unit},5250000,6000000")
    assert words in refusal(**{kind: path})
