"""Tables as people really save them, and the names that they use."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bayes_fund as bf
from bayes_fund.bundled import table
from bayes_fund.readers.estimates import read_estimates
from bayes_fund.readers.opening import numbers, sheets
from bayes_fund.readers.places import countries
from tests.helpers import write
from tests.tables import read

CLEAN = "country,year,population\nCIV,2030,35000000\nCIV,2050,55500000\nNAM,2030,3400000\nNAM,2050,4500000\n"
NAMED = CLEAN.replace("CIV", "Côte d’Ivoire").replace("NAM", "NA")
WORLD_BANK = (
    '"Data Source","World Development Indicators",\n\n"Last Updated Date","2026-07-01",\n\n'
    '"Country Name","Country Code","Indicator Name","Indicator Code","2030","2040","2050",\n'
    '"Cote d\'Ivoire","CIV","Population, total","SP.POP.TOTL","35000000","","55500000",\n'
    '"Euro area","EMU","Population, total","SP.POP.TOTL","1","2","3",\n'
    '"Myanmar","MMR","Population, total","SP.POP.TOTL","1","2","3",\n'
    '"Namibia","NAM","Population, total","SP.POP.TOTL","3400000","","4500000",\n'
)
SAVED = {
    "byte-order mark": (NAMED, "utf-8-sig"),
    "UTF-16": (NAMED.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
    "UTF-16 without a mark": (NAMED, "utf-16-le"),
    "Windows-1252": (NAMED, "cp1252"),
    "decimal commas": (
        "Country;Year;Population (millions)\nCIV;2030;35\nCIV;2050;55,5\nNA;2030;3,4\nNA;2050;4,5\n",
    ),
    "thousands points": ("iso2;2030;2050\nCI;35.000.000;55.500.000\nNA;3.400.000;4.500.000\n",),
    "thousands commas": (
        'code,2030,2050\nCIV,"35,000,000","55,500,000"\nNAM,"3,400,000","4,500,000"\n',
    ),
    "thousands spaces": (
        "code,2030,2050\nCIV,35\u202f000\u202f000,55 500 000\nNAM,3\xa0400\xa0000,4'500'000\n",
    ),
    "a title and empty rows": (
        "My projections, v2\n\n" + CLEAN.replace("\nNAM", "\n,,\n\nNAM") + "Source: me\n",
    ),
    "full-width digits": (CLEAN.replace("3400000", "３４０００００"),),
    "letter case": (NAMED.upper(),),
    "missing and aggregates": (CLEAN + "NAM,2040,..\nWorld,2030,8500000000\nHigh income,2030,1\n",),
    "World Bank": (WORLD_BANK, "utf-8-sig"),
    "DataBank": (
        "Series Name,Country Code,2030 [YR2030],2050 [YR2050]\n"
        '"Population, total",CIV,3.5e7,5.55E+07\n"Population, total",NAM,3400000,4500000\n',
    ),
    "IAMC": (
        "Model,Scenario,Region,Variable,Unit,2030,2050\nM,S,Ivory Coast,Population,million,35,55.5\n"
        "M,S,Namibia,Population,million,3.4,4.5\nM,S,Namibia,Population|Urban,million,1,2\n"
        "M,S,Namibia,GDP|PPP,billion US$2005/yr,9,9\nM,S,R5.2MAF,Population,million,1,2\n",
    ),
}


def at(code):
    return countries().codes.index(code)


def planned(**options):
    return read(**options).planned


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return planned(population=write(tmp_path_factory.mktemp("clean") / "people.csv", CLEAN))


def test_a_path_runs_from_the_observation_through_the_users_values(clean):
    people, usual = clean[0][:, at("CIV")], planned()[0]
    np.testing.assert_allclose(
        people[[0, 12, 22, 32]], [usual[0, at("CIV")], 35, (35 * 55.5) ** 0.5, 55.5]
    )
    np.testing.assert_allclose(people[82] / people[32], usual[82, at("CIV")] / usual[32, at("CIV")])
    np.testing.assert_array_equal(clean[0][:, at("GHA")], usual[:, at("GHA")])


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(form, clean, tmp_path):
    np.testing.assert_allclose(
        planned(population=write(tmp_path / "people.csv", *SAVED[form])), clean, rtol=1e-12
    )


def workbook(path, cells=()):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("Data")
    for row in (
        ["Projections"],
        [],
        ["Country", 2030, "2050"],
        ["CIV", 35e6, "55,500,000"],
        ["NA", 3.4e6, 4.5e6],
    ):
        sheet.append(row)
    for cell in cells:
        sheet[cell] = 1
    book.save(path)
    return path


def test_workbooks_and_zips(clean, tmp_path):
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("API_SP.POP.TOTL.csv", WORLD_BANK)
        archive.writestr("Metadata_Country.csv", "x")
    for path in (workbook(tmp_path / "people.xlsx"), tmp_path / "download.zip"):
        np.testing.assert_allclose(planned(population=path), clean, rtol=1e-12)


def test_gdp_levels_count_only_with_a_price_year(tmp_path):
    def income(unit):
        population, per_head = planned(
            gdp=write(tmp_path / "gdp.csv", f"code,unit,2018,2030\nUSA,{unit},26800,40200\n")
        )
        return (population * per_head / 1000)[[0, 12], at("USA")]

    observed = table("countries").income[at("USA")]
    np.testing.assert_allclose(income("billion US$2010"), [20_000, 30_000], rtol=0.005)
    np.testing.assert_allclose(income("billion US$2010 at PPP"), [observed, 1.5 * observed])
    with pytest.raises(bf.InputError, match="includes inflation"):
        income("current US$")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "code,year,population\nIND,2030,1500000\n",
            r"row 2, column 'population'.*1/1,0\d\d of.*thousand",
        ),
        ("code,year,population\nIND,2030,1500000000000\n", "times the scenario's"),
        ("code;2030;2050\nTUV;10.500;11.000\n", r"row 2, column '2030'.*10.5 or 10500"),
        ('code,2030,2050\nTUV,"10,500",11000\n', "could be 10500 or 10.5"),
        ("code;2030;2050\nIND;1500000000,5;1600000000.5\n", "one kind throughout"),
        ("code,2030\nIND,1,500,000,000\n", "row 2: it has 5 cells"),
        ("code,2030\nIND,many\n", "row 2, column '2030': 'many' is not a number"),
        ("code,2030\nIND,\u22121500000000\n", "above 0"),
        (
            "country,2030\nIndai,1500000000\n",
            "row 2, column 'country': Unknown country 'Indai'. Did you mean 'India'",
        ),
        ("country,code,2030\nNiger,NGA,250000000\n", "different countries"),
        (
            "code,year,population\nIND,2030,1.5e9\nIND,2030,1.6e9\n",
            r"row 3.*another value for 2030 \(row 2",
        ),
        ("code,year,population\nIND,soon,1.5e9\n", "column 'year': 'soon' is not a year"),
        ("code,year,gdp\nIND,2030,1\n", "column named 'population'"),
        ("code,1990\nIND,870000000\n", "no population between 2018"),
        ("code,2030\nWorld,8500000000\n", "any of the 198"),
        ("just words\n", "no header row"),
        ("", "is empty"),
    ],
)
def test_an_ambiguous_or_wrong_table_names_the_cause(text, message, tmp_path):
    with pytest.raises(bf.InputError, match=message) as error:
        planned(population=write(tmp_path / "people.csv", text))
    assert "people.csv" in str(error.value)


def test_limits_on_size(tmp_path, monkeypatch):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(101 * 2**20)
    with pytest.raises(bf.InputError, match="limit of 100 MB"):
        planned(population=tmp_path / "huge.csv")
    with pytest.raises(bf.InputError, match=r"'Data'.*stray cells"):
        planned(population=workbook(tmp_path / "stray.xlsx", ["XFD1048576"]))
    monkeypatch.setattr(sheets, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(bf.InputError, match="unpacks to more"):
        planned(population=workbook(tmp_path / "packed.xlsx"))


def test_the_same_reader_serves_damage_estimates(tmp_path):
    rows = "".join(f"Müller {k};{k},5;\u2212{k},25%\n" for k in range(1, 6))
    path = write(
        tmp_path / "data.csv", f"Estimates\n\nStudy;Warming_C;IMPACT_PCT_GDP\n{rows}", "utf-16"
    )
    expected = {
        "study": [f"Müller {k}" for k in range(1, 6)],
        "warming_c": np.arange(1.5, 6),
        "loss_pct": np.arange(1.25, 6),
        "weight": 1.0,
        "method": "",
    }
    pd.testing.assert_frame_equal(read_estimates(str(path)), pd.DataFrame(expected))


def test_doubts_about_estimates_are_said(tmp_path):
    rows = "".join(f"Иванов {k},{k},-{k},{k}\n" for k in range(1, 6))
    text = f"study,warming_c,impact_pct_gdp,weights\n{rows}Total,15,-15,15\n"
    with pytest.warns(bf.BayesFundWarning) as said:
        data = read_estimates(str(write(tmp_path / "data.csv", text, "cp1251")))
    assert data.weight.tolist() == data.loss_pct.tolist() == [1, 2, 3, 4, 5]
    assert "line 2: read 'Èâàíîâ' as Windows-1252" in str(said[0].message)
    assert "as a summary, row 7" in str(said[1].message)


@given(st.integers(-(10**14), 10**14), st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]))
def test_any_way_of_writing_a_number_reads_back(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate(str.maketrans(",.-", marks + "\u2212"))
    assert numbers.parse({0: text}, str, european=False) == {0: hundredths / 100}


@given(st.text(alphabet="0123456789,.;\t\n\"' -eINDcodeyar", max_size=60))
def test_no_text_crashes_the_reader(tmp_path_factory, text):
    path = write(tmp_path_factory.getbasetemp() / "any.csv", f"code,2030,2040\nIND,{text}")
    try:
        assert np.isfinite(planned(population=path)).all()
    except bf.InputError as error:
        assert "any.csv" in str(error)


def test_every_country_by_code_name_and_the_papers_spelling():
    for row in table("countries").itertuples():
        assert {
            countries().find(name)
            for name in (row.code.lower(), row.name.upper(), row.name_in_paper)
        } == {row.code}


def test_usual_spellings_and_near_misses():
    usual = {
        "Türkiye": "TUR",
        "turkey": "TUR",
        "Korea, Rep.": "KOR",
        "NA": "NAM",
        "Cote d'Ivoire": "CIV",
        "Viet Nam": "VNM",
    }
    usual |= {
        "Russian Federation": "RUS",
        "Congo, Dem. Rep.": "COD",
        "The Gambia": "GMB",
        "UK": "GBR",
        "Korea": "KOR",
        "XK": "XKX",
    }
    assert {name: countries().find(name) for name in usual} == usual
    for name, message in {
        "Germny": "Did you mean 'Germany'",
        "Taiwan": "not among",
    }.items():
        with pytest.raises(bf.InputError, match=message):
            countries().find(name)
