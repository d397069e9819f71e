"""Every label of a table is read, and a table without labels is checked against history."""

import numpy as np
import pandas as pd
import pytest
import xlwt

from bayes_fund.bundled import table
from bayes_fund.inputs.prices import price_level
from tests.tables import read, refusal, save

REAL = "India,2600,4900\nGermany,3550,4000\n"  # billions, in 2018 and 2030
PEOPLE = "India,1510000000\n"


def placed(label, where, values=REAL):
    """A table of GDP whose only label stands `where`."""
    rows = [line.split(",") for line in values.splitlines()]
    cells = [[name, *map(float, rest)] for name, *rest in rows]
    plain = f"country,2018,2030\n{values}"
    sheet = [["country", 2018, 2030], *cells]
    return {
        "title": f'"{label}"\n\n{plain}',
        "unquoted title": f"{label}\n{plain}",
        "comment": f"# {label}\n{plain}",
        "note below": f"{plain}\nNote: {label}\n",
        "unit": "country,2018,2030,Unit\n" + values.replace("\n", f',"{label}"\n'),
        "variable": "Variable,country,2018,2030\n"
        + "".join(f'"{label}",{x}\n' for x in values.split()),
        "unknown column": "country,2018,2030,Was\n" + values.replace("\n", f',"{label}"\n'),
        "notes column": "country,2018,2030,Notes\n" + values.replace("\n", f',"{label}"\n'),
        "header": f'country,year,"{label}"\n'
        + "".join(f"{x[0]},2018,{x[1]}\n{x[0]},2030,{x[2]}\n" for x in rows),
        "corner": f'"{label}",2018,2030\n{values}',
        "sheet's name": {label[:31]: sheet},
        "other sheet": {"Data": sheet, "Read me": [["About"], [label]]},
    }[where]


EVERYWHERE = ["title", "unquoted title", "comment", "note below", "unit", "variable", "header"]
EVERYWHERE += ["unknown column", "notes column", "corner", "sheet's name", "other sheet"]
NEAR = ["title", "unit", "variable", "header", "corner", "unknown column"]


@pytest.mark.parametrize("where", EVERYWHERE)
def test_current_prices_are_refused_wherever_they_are_named(where, tmp_path):
    assert "inflation" in refusal(gdp=save(tmp_path, placed("GDP, current prices", where)))
    found = read(gdp=save(tmp_path, placed("GDP, constant prices", where)))
    assert found.growth("IND", 2018, 2030) == pytest.approx(4900 / 2600) and not found.warnings


@pytest.mark.parametrize(
    "label",
    [
        "Nominal GDP",
        "GDP (billion US$, current)",
        "GDP (current LCU)",
        "GDP, PPP (current international $)",
        "GDP in current $",
        "GDP at previous year's prices",
        "GDP, not adjusted for inflation",
        "GDP: current prices, constant PPPs",
        "PIB ($ US courants)",
        "PIB (US$ a precios actuales)",
        "PIB a precios corrientes",
        "BIP in jeweiligen Preisen",
        "ВВП в текущих ценах",
        "名义GDP",
        "NY.GDP.MKTP.CD",
        "NGDPD",
    ],
)
@pytest.mark.parametrize("where", ["title", "variable"])
def test_ways_to_say_current_prices(label, where, tmp_path):
    assert "inflation" in refusal(gdp=save(tmp_path, placed(label, where)))


@pytest.mark.parametrize("where", NEAR)
@pytest.mark.parametrize(
    "label",
    [
        "GDP (annual % change)",
        "Real GDP growth",
        "GDP per unit of energy use",
        "GDP per person employed",
        "GDP deflator",
        "Croissance du PIB (% annuel)",
        "NY.GDP.MKTP.KD.ZG",
    ],
)
def test_rates_and_ratios_are_refused_with_their_label(label, where, tmp_path):
    assert label in refusal(
        gdp=save(tmp_path, placed(label, where, "India,6.5,6.9\nGermany,1.1,1.2\n"))
    )


@pytest.mark.parametrize(
    ("label", "where"),
    [
        ("GDP under current policies", "title"),
        ("GDP growth scenario of the ministry", "title"),
        ("Climate change baseline", "title"),
        ("GDP assuming 2% growth", "title"),
        ("High growth", "unknown column"),
        ("Current Policies", "unknown column"),
        ("Deflated from current prices by the ministry", "note below"),
        ("GDP at market exchange rates", "variable"),
        ("GDP (high growth)", "header"),
        ("gdp_ssp2", "header"),
        ("billion per year", "unit"),
        ("GDP per capita is on the next sheet", "note below"),
        ("Source: constant 2015 US$", "note below"),
    ],
)
def test_words_that_only_sound_wrong(label, where, tmp_path):
    found = read(gdp=save(tmp_path, placed(label, where)))
    assert found.growth("IND", 2018, 2030) == pytest.approx(4900 / 2600)
    assert "Only the growth" in found.note


@pytest.mark.parametrize("where", [*NEAR, "note below", "sheet's name", "other sheet"])
def test_per_head_is_read_wherever_it_is_named(where, tmp_path):
    found = read(
        gdp=save(
            tmp_path, placed("GDP per capita", where, "India,2000,3500\nGermany,43000,48000\n")
        )
    )
    first, last = found.income("IND", 2018, 2030)
    assert last / first == pytest.approx(1.75) and "read as GDP per capita" in found.note


@pytest.mark.parametrize("where", ["title", "unit", "header"])
def test_the_level_counts_where_a_label_gives_dollars_of_one_year(where, tmp_path):
    found = read(gdp=save(tmp_path, placed("GDP (billions of constant 2015 US$)", where)))
    total = found.people("IND", 2030)[0] * found.income("IND", 2030)[0] / 1000
    assert total == pytest.approx(4900 / price_level(2015))


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        ("country,gender,2030\nIndia,M,780000000\n", "'M'"),
        ("country,Geschlecht,2030\nIndia,weiblich,730000000\n", "weiblich"),
        ("country,group,2030\nIndia,Women,730000000\n", "Women"),
        ("country,sex,2030\nIndia,F,730000000\nIndia,M,780000000\n", "adding up"),
        ("country,sex,2030\nChina,Total,1400000000\nIndia,Female,730000000\n", "Female"),
        ("country,age,2030\nIndia,15-64,1040000000\n", "15-64"),
        ("country,AgeGrp,2030\nIndia,0,23000000\n", "'0'"),
        ("country,area,2030\nIndia,Urban,600000000\n", "Urban"),
        ('country,indicator,2030\nIndia,"Population, female",730000000\n', "female"),
        ("country,series,2030\nIndia,SP.POP.TOTL.MA.IN,780000000\n", "SP.POP.TOTL.MA.IN"),
        ("country,year,Population - Sex: female - Age: all\nIndia,2030,730000000\n", "female"),
        ("country,year,Population - Sex: all - Age: 65+\nIndia,2030,130000000\n", "65+"),
        ("country,year,Population density\nIndia,2030,500\n", "density"),
        ("country,year,pop_hindu\nIndia,2030,1200000000\n", "pop_hindu"),
        ("Female population\ncountry,2030\nIndia,730000000\n", "Female population"),
        ("Working-age population\ncountry,2030\nIndia,1040000000\n", "Working-age"),
        ("Sex: Females\ncountry,2030\nIndia,730000000\n", "Females"),
        ("country,2030\nIndia,730000000\nNote: women only\n", "women only"),
        ("country,unit,2030\nTuvalu,% of total,51\n", "% of total"),
        ("GDP per capita\ncountry,2030\nTuvalu,5100\n", "GDP per capita"),
    ],
)
def test_a_part_of_the_population_is_refused(text, quoted, tmp_path):
    assert quoted in refusal(population=save(tmp_path, text))


@pytest.mark.parametrize(
    "content",
    [
        "country,sex,age,2030\nIndia,Female,Total,73e7\nIndia,Both sexes,Total,151e7\n"
        "India,Both sexes,65+,1e8\n",
        "Population growth projections\ncountry,2030\n" + PEOPLE,
        "Population of countries over 1 million\ncountry,2030\n" + PEOPLE,
        "Population, male and female\ncountry,2030\n" + PEOPLE,
        f"country,2030\n{PEOPLE}Note: fertility falls to 1.8 births per woman\n",
        f"country,2030\n{PEOPLE}Source: UN, Population Division, 2024\n",
        "Population (millions)\ncountry,2030\nIndia,1510\n",
        "country,year,population\n,,thousands\nIndia,2030,1510000\n",
        "country,unit,2030\nIndia,10 thousand,151000\n",
        "country,year,population (crore)\nIndia,2030,151\n",
        "country,year,gdppc,pop\nIndia,2030,3500,1510000000\n",
        "Pays;Année;Population (en milliers)\nInde;2030;1510000\n",
        "country,pop_2030,gdp_2030\nIndia,1510000000,4900\n",
        "country,2030 (proj.)\n" + PEOPLE,
        "country,year,population,population_high,age\nIndia,2030,1510000000,1600000000,31.2\n",
        "country,capital,type,frequency,2030\nIndia,Male,World Bank projection,5-yearly,151e7\n",
        "code,location,2030\nIND,North America,151e7\n",
        "Table 3-4: Population over 80 years of projection\ncountry,2030\n" + PEOPLE,
        "GDP model inputs\ncountry,2030\n" + PEOPLE,
        "country,2030\nWorld,8.5B\nIndia,1.51B\n",
        "country,date,population\nIndia,2030-07-01,1510000000\n",
        {
            "Female": [["country", 2030], ["India", 73e7]],
            "Both": [["country", 2030], ["India", 151e7]],
        },
        {
            "GDP": [["country", 2030], ["India", 4900]],
            "Population": [["country", 2030], ["India", 151e7]],
        },
    ],
)
def test_the_whole_population_is_found(content, tmp_path):
    found = read(population=save(tmp_path, content))
    assert found.people("IND", 2030) == pytest.approx([1510]) and not found.warnings


@pytest.mark.parametrize(
    "text",
    [
        "Location,LocTypeName,2020\nMicronesia,Subregion,540000\nKiribati,Country/Area,125000\n",
        "LocID,Location,2020\n954,Micronesia,540\n296,Kiribati,125\n",
        "country,2020\nMicronesia,540000\nPolynesia,700000\nKiribati,125000\n",
        "country,2020\nMicronesia,540000\nKiribati,125000\n",
        "code,country,2020\nNAM,North America,3700000\nKIR,Kiribati,125000\n",
        "country,kind,2020\nMicronesia,Subregion,100000\nKiribati,Country,125000\n",
        "country,type,2020\nSouth Africa,Region,68000000\nKiribati,Country,125000\n",
    ],
)
def test_a_region_named_like_a_country_is_left_out(text, tmp_path):
    assert read(population=save(tmp_path, text)).changed == {"KIR"}


@pytest.mark.parametrize("more", ["", "Micronesia,540000\n"])
def test_the_country_micronesia_is_read(more, tmp_path):
    name = "Micronesia (Fed. States of)" if more else "Micronesia"
    found = read(population=save(tmp_path, f"country,2020\n{more}{name},111000\n"))
    assert found.people("FSM", 2020) == pytest.approx([0.111])


def observed(prices, codes, years):
    """GDP in billions, from its 2018 level and the growth that was observed."""
    growth = table("observed_gdp").set_index(["prices", "code"]).loc[prices].loc[codes]
    index = np.exp(growth.cumsum(axis=1) / 100)
    level = 1.5 * table("countries").set_index("code").income[codes]
    return index.div(index["2018"], axis=0).mul(level, axis=0)[[str(x) for x in years]]


@pytest.mark.parametrize("codes", [["USA"], ["IND", "DEU", "JPN", "BRA", "USA", "ISL"]])
@pytest.mark.parametrize("years", [range(2010, 2025), [2018, 2023]])
def test_unlabelled_gdp_that_grows_with_inflation_gets_a_warning(codes, years):
    real = observed("constant", codes, years)
    found = read(gdp=real)
    assert "read as total GDP at constant prices" in found.note and not found.warnings
    inflated = real * [price_level(year) for year in years]
    assert "inflation" in read(gdp=inflated).warnings
    assert "inflation" in read(gdp=observed("current", codes, years)).warnings
    assert not read(gdp=inflated.assign(unit="constant prices")).warnings


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("country,2020,2030\nKenya,1900,2600\nNorway,78000,86000\n", "per capita"),
        (
            "country,2020,2030\nChina,10.4,16\nMalta,27,33\nChad,.7,.8\nJapan,35,38\nFiji,4.9,6\n",
            "per capita",
        ),
        (
            "country,year,gdp\nUSA,2020,61e3\nUSA,2030,7e4\nLUX,2020,105e3\nLUX,2030,11e4\n",
            "per capita",
        ),
        (
            "country,2021,2022,2023,2024\nIndia,9.7,7.0,8.2,6.5\nBrazil,4.8,3,2.9,3.4\n",
            "rates of growth",
        ),
        ("country,2019,2020,2021\nIndia,3.9,-5.8,9.7\n", "rates of change"),
        ("Population\ncountry,2020,2030\nIndia,1400,1510\n", "'Population' is not GDP"),
        ("country,2020,2030\nIndia,1400,1510\nNorway,5.4,5.7\nKenya,52,63\n", "population"),
    ],
)
def test_unlabelled_numbers_that_are_not_total_gdp(text, asked, tmp_path):
    assert asked in refusal(gdp=save(tmp_path, text))


@pytest.mark.parametrize(
    "text",
    [
        "country,2018,2030\nUSA,100,125\nIceland,100,128\nNorway,100,115\nDenmark,100,118\n",
        "country,2018,2030\nIndia,2.6,4.9\nUSA,19.5,24.6\n",
        "country,2018,2030\nIndia,140000,270000\nJapan,554000,590000\nKuwait,40,48\n",
    ],
)
def test_an_index_or_any_currency_passes_for_total_gdp(text, tmp_path):
    found = read(gdp=save(tmp_path, text))
    assert "read as total GDP" in found.note and not found.warnings


@pytest.mark.parametrize(
    ("kind", "text", "doubt"),
    [
        ("population", "country,2030\nIndia,740000000\n", "IND 0.4"),
        ("gdp", "CO2 emissions\ncountry,2018,2030\nIndia,2600,3500\n", "CO2 emissions"),
        ("gdp", "country,2020,2030\nUSA,61000,70000\n", "size of GDP per capita"),
        ("gdp", "country,2025,2035,2050\nIndia,6.5,5.5,4\n", "rates of growth"),
        ("gdp", "country,2025,2050\nUSA,30000,84000\nDEU,4800,11500\n", "inflation"),
    ],
)
def test_what_is_only_doubtful_gets_a_warning(kind, text, doubt, tmp_path):
    assert doubt in read(**{kind: save(tmp_path, text)}).warnings


@pytest.mark.parametrize("name", ["nominal_gdp", "gdp-per-capita"])
def test_a_files_name_is_heeded_but_settles_nothing(name, tmp_path):
    found = read(gdp=save(tmp_path, "country,2018,2030\nIndia,2600,4900\n", name))
    assert "its name says" in found.warnings and "read as total GDP" in found.note


def test_a_country_in_other_units_is_not_dropped_or_spliced(tmp_path):
    start = "code,year,unit,gdp\nIND,2018,constant LCU,100\nIND,2020,constant LCU,101\n"
    assert "inflation" in refusal(gdp=save(tmp_path, start + "IND,2030,current LCU,300\n"))
    assert "given as" in refusal(gdp=save(tmp_path, start + "IND,2030,index,300\n"))


@pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#REF!"), ("=B3*2", "formula")])
def test_a_cell_that_holds_no_value_is_no_empty_cell(cell, shown, tmp_path):
    def book(cell):
        return save(
            tmp_path, {"People": [[], [None, "country", 2030, 2050], [None, "IND", 151e7, cell]]}
        )

    message = refusal(population=book(cell))
    assert shown in message and "row 3, column '2050'" in message
    assert read(population=book("#N/A")).people("IND", 2030) == pytest.approx([1510])


def test_an_error_in_an_old_workbook(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("People")
    for (row, column), cell in np.ndenumerate(
        np.array([["code", 2030, 2050], ["IND", 151e7, ""]], object)
    ):
        if cell:
            sheet.write(row, column, cell)
    book.add_sheet("Far").write(65535, 255, 1)
    book.save(tmp_path / "fine.xls")
    assert read(population=tmp_path / "fine.xls").people("IND", 2030) == pytest.approx([1510])
    sheet.row(1).set_cell_error(2, "#DIV/0!")
    book.save(tmp_path / "error.xls")
    assert "#DIV/0!" in refusal(population=tmp_path / "error.xls")


WIDE = pd.DataFrame({2030: [151e7, 34e5], 2050: [np.nan, 45e5]}, ["IND", "NA"])
LONG = WIDE.rename_axis(index="iso3", columns="year").stack().rename("population")


@pytest.mark.parametrize(
    "frame",
    [
        WIDE,
        WIDE.convert_dtypes().reset_index(names="Country"),
        LONG.to_frame(),
        LONG.reset_index().iloc[::-1].astype({"iso3": "category"}),
        LONG.reset_index().assign(year=lambda x: pd.to_datetime(x.year.astype(str), format="%Y")),
        LONG.reset_index().set_index("iso3", drop=False),
    ],
)
def test_a_data_frame_is_read_as_a_table(frame):
    before = frame.copy()
    found = read(population=frame)
    assert found.people("IND", 2030) + found.people("NAM", 2050) == pytest.approx([1510, 4.5])
    pd.testing.assert_frame_equal(frame, before)
