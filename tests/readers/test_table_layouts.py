"""Other editions of the publishers' layouts, choices among their series, and their names for places."""

import gzip
import shlex
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest

from bayes_fund.errors import BayesFundWarning, InputError
from bayes_fund.inputs.experiment import prepare
from bayes_fund.readers.estimates import read_estimates
from bayes_fund.readers.locating import names
from bayes_fund.readers.locating.aggregates import is_aggregate
from bayes_fund.readers.places import countries, places_named
from tests.helpers import ROOT
from tests.tables import read, refusal, save

# In each, Greece has 10.1 million people in 2030.
PEOPLE = {
    "DataBank, codes for series": "country,series,year,value\nGRC,SP.POP.TOTL,2030,10100000\nGRC,SP.POP.0014.TO,2030,1200000\n",
    "DataBank, with its footer": "Country Name,Country Code,Series Name,Series Code,2030 [YR2030]\n"
    'Greece,GRC,"Population, total",SP.POP.TOTL,10100000\n,,,,\nData from database: Population estimates,,,,\nLast Updated: 07/01/2026,,,,\n',
    "World Bank in French": '"Country Name","Country Code","Indicator Name","Indicator Code","2030",\n'
    '"Grèce","GRC","Population, total","SP.POP.TOTL","10100000",\n"Monde arabe","ARB","Population, total","SP.POP.TOTL","5",\n',
    "World Bank in Arabic": "Country Name,Country Code,Indicator Name,Indicator Code,2030\nاليونان,GRC,تعداد السكان، الإجمالي,SP.POP.TOTL,10100000\n",
    "wbgapi": "economy,series,YR2030\nGRC,SP.POP.TOTL,10100000\n",
    "R's WDI": "country,iso2c,iso3c,year,SP.POP.TOTL,region,income\nGreece,GR,GRC,2030,10100000,Europe,High income\n",
    "IMF portal": "DATASET,SERIES_CODE,OBS_MEASURE,COUNTRY,INDICATOR,FREQUENCY,SCALE,2030\n"
    'IMF.RES:WEO,GRC.LP.A,OBS_VALUE,Greece,"Population, Persons for countries / Index for country groups",Annual,Millions,10.1\n',
    "IMF DataMapper": {"LP": [["Population (Millions of people)", 2029, 2030], [], ["Greece", "no data", 10.1], ["ASEAN-5", 1, 2], [], ["©IMF, 2026"]]},
    "WPP 2017": "LocID,Location,VarID,Variant,Time,MidPeriod,PopMale,PopFemale,PopTotal\n"
    "300,Greece,2,Medium,2030,2030.5,4900,5200,10100\n1517,Some new grouping,2,Medium,2030,2030.5,1,1,2\n",
    "WPP indicators": "LocID,ISO3_code,Location,Variant,Time,TPopulation1Jan,TPopulation1July,TPopulationMale1July,PopDensity,PopGrowthRate\n"
    "300,GRC,Greece,Medium,2030,10120,10100,4900,78,-0.4\n",
    "WPP compact": {
        "Medium variant": [
            ["World Population Prospects 2024"],
            [None] * 7 + ["Population", None, None, "Fertility"],
            ["Index", "Variant", "Region, subregion, country or area *", "Location code", "ISO3 Alpha-code", "Type", "Year", "Total Population, as of 1 January (thousands)", "Total Population, as of 1 July (thousands)", "Male Population, as of 1 July (thousands)", "Population Sex Ratio, as of 1 July (males per 100 females)"],
            [1, "Medium", "Europe", 908, None, "Region", 2030, 7e5, 7e5, 3e5, 94],
            [2, "Medium", "Greece", 300, "GRC", "Country/Area", 2030, "10 120", "10 100", 4900, 94],
        ]
    },
    "UNdata": '"Country or Area","Year(s)","Variant","Value"\n"Greece","2030","Medium","10100"\n',
    "FAOSTAT": "Domain,Area Code (M49),Area,Element,Item,Year,Unit,Value\n"
    "Annual population,300,Greece,Total Population - Both sexes,Population - Est. & Proj.,2030,1000 No,10100\n"
    "Annual population,300,Greece,Rural population,Population - Est. & Proj.,2030,1000 No,1800\n",
    "IAMC, long": "model,scenario,region,variable,unit,year,value\nM,SSP2,Greece,Population,million,2030,10.1\n"
    "M,SSP2,Greece,Population|Female,million,2030,5\nM,SSP2,India+ (R10),Population,million,2030,2000\n",
    "Eurostat SDMX": "DATAFLOW,LAST UPDATE,freq,projection,sex,age,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    + "".join(f"ESTAT:PROJ(1.0),28/06/23,A,BSL,{x},PER,EL,2030,{n},\n" for x, n in [("F,TOTAL", 52e5), ("T,TOTAL", 101e5), ("T,Y_LT15", 12e5)]),
    "Eurostat SDMX, both": "DATAFLOW,freq,indic_de,geo,TIME_PERIOD,OBS_VALUE\nX,A:Annual,JAN:Population on 1 January - total,EL:Greece,2030,10100000\n",
    "OECD with names": "STRUCTURE,REF_AREA,Reference area,MEASURE,Measure,UNIT_MEASURE,Unit of measure,SEX,Sex,AGE,Age,TIME_PERIOD,Time period,OBS_VALUE,Observation value,UNIT_MULT,Unit multiplier\n"
    "DATAFLOW,GRC,Greece,POP,Population,PS,Persons,_T,Total,_T,Total,2030,,10.1,,6,Millions\n"
    "DATAFLOW,GRC,Greece,POP,Population,PT_POP,Percentage of population,_T,Total,_T,Total,2030,,100,,0,Units\n",
    "OECD indicator": "LOCATION,INDICATOR,SUBJECT,MEASURE,FREQUENCY,TIME,Value,Flag Codes\n"
    "GRC,POP,TOT,MLN_PER,A,2030,10.1,\nGRC,POP,MEN,MLN_PER,A,2030,4.9,\nGRC,POP,TOT,AGRWTH,A,2030,0.1,\n",
    "Eurostat TSV": "freq,indic_de,geo\\TIME_PERIOD\t2029 \t2030 \nA,JAN,EL\t: c\t10100000 bep\nA,JAN,DE_TOT\t1 \t1 \nA,JAN,EFTA\t1 \t1 \nA,DEATH,EL\t1 \t1 \n",
    "Eurostat TSV, regions": "freq,unit,sex,age,geo\\TIME_PERIOD\t2030 \nA,NR,T,TOTAL,EL\t10100000 \nA,NR,M,TOTAL,EL\t4900000 \nA,NR,T,TOTAL,EL30\t3700000 \n",
    "Eurostat workbook": {
        "Summary": [["Population on 1 January"]],
        **{
            f"Sheet {k}": [["Dataset:", "Population on 1 January by age and sex"], ["Time frequency", None, "Annual"], ["Sex", None, sex], [], ["TIME", "2029", None, "2030", None], ["GEO (Labels)"], ["Greece", ":", None, n, "p"], [], ["Special value"], [":", "not available"], ["Available flags:"], ["be", "break in time series, estimated"]]
            for k, (sex, n) in enumerate([("Total", 101e5), ("Females", 52e5)], 1)
        },
    },
    "OWID": "Entity,Code,Year,Population (historical),Population (projections)\nGreece,GRC,-10000,9000,\nGreece,GRC,2030,,10100000\n",
    "Gapminder": "geo,name,2030\ngrc,Greece,10.1M\n",
    "Gapminder, with a unit": "geo,name,unit,2030\ngrc,Greece,people,10100k\n",
    "WPP, saved again": "Loc ID,Location,Time,Pop Total\n300.0,Greece,2030.0,10100.0\n",
    "Eurostat TSV, columns moved": "2030 \tindic_de,geo\\time\n10100000 p\tJAN,EL\n",
    "Gapminder, long": "geo,name,time,Population\ngrc,Greece,2030,10100000\n",
    "Maddison 2018": "countrycode,country,year,cgdppc,rgdpnapc,pop\nGRC,Greece,1,1400,1400,2000\nGRC,Greece,2030,25000,24000,10100\n",
}  # fmt: skip
# In each, Greece's GDP grows by a tenth from 2020 to 2030.
GDP = {
    "DataBank, named elsewhere": {
        "Data": [["Country Name", "Country Code", "2020 [YR2020]", "2030 [YR2030]"], ["Greece", "GRC", 180e9, 198e9]],
        "Series - Metadata": [["Code", "Indicator Name", "Long definition"], ["NY.GDP.MKTP.KN", "GDP (constant LCU)", "Not at current prices"]],
    },
    "WEO": "ISO\tWEO Subject Code\tSubject Descriptor\tSubject Notes\tUnits\tScale\t2020\t2030\n"
    "GRC\tNGDP_R\tGross domestic product, constant prices\tFrom nominal GDP\tNational currency\tBillions\t180\t198\n"
    "GRC\tNGDP_D\tGross domestic product, deflator\t\tIndex\t\t100\t130\n"
    "GRC\tNGDPRPC\tGross domestic product per capita, constant prices\t\tNational currency\tUnits\t17,000.5\t20,000.5\n",
    "Eurostat": "freq,unit,na_item,geo\\TIME_PERIOD\t2020\t2030\nA,CP_MEUR,B1GQ,EL\t165 p\t290\n"
    "A,CLV15_MEUR,B1GQ,EL\t180000 p\t198000\nA,CLV_PCH_PRE,B1GQ,EL\t-9.3\t1\nA,CLV15_MEUR,P3,EL\t1\t2\nA,CP_MEUR,B1GQ,XK\t7\t9\n",
    "OECD": "REF_AREA,TRANSACTION,UNIT_MEASURE,PRICE_BASE,TIME_PERIOD,OBS_VALUE,UNIT_MULT\n"
    + "".join(f"GRC,B1GQ,XDC,{x},6\n" for x in ("V,2020,165000", "V,2030,290000", "L,2020,180000", "L,2030,198000")),
    "IAMC": "Model,Scenario,Region,Variable,Unit,2020,2030\nM,S,GRC,GDP|PPP,billion USD_2017/yr,300,330\n"
    "M,S,GRC,GDP|PPP [per capita],USD_2017/yr,28000,33000\nM,S,GRC,GDP|Farming,billion USD_2017/yr,9,8\n",
    "OWID": 'Entity,Code,Year,"GDP (output, multiple price benchmarks)",1-annotations\nGreece,GRC,2020,3e11,\nGreece,GRC,2030,3.3e11,\n',
}  # fmt: skip
SCENARIOS = "Model,Scenario,Region,Variable,Unit,2020,2030\n" + "".join(
    f"{model},{scenario},GRC,{variable},{values}\n"
    for model, scenario, variable, values in [
        ("Counts", "Historical Reference", "Population,million", "10.7,"),
        ("Counts", "SSP1", "Population,million", ",10.3"),
        ("Counts", "SSP2", "Population,million", ",10.1"),
        ("Money", "SSP1", "GDP|PPP,billion", "300,360"),
        ("Money", "SSP2", "GDP|PPP,billion", "300,330"),
    ]
)


@pytest.mark.parametrize("layout", PEOPLE)
def test_population_in_each_layout(layout, tmp_path):
    found = read(population=save(tmp_path, PEOPLE[layout]))
    assert found.people("GRC", 2030) == pytest.approx([10.1])
    assert found.changed == {"GRC"} and not found.warnings


@pytest.mark.parametrize("layout", GDP)
def test_gdp_in_each_layout(layout, tmp_path):
    found = read(gdp=save(tmp_path, GDP[layout]))
    assert found.growth("GRC", 2020, 2030) == pytest.approx(1.1)
    assert found.changed == {"GRC"} and not found.warnings


def test_packed_downloads(tmp_path):
    (tmp_path / "wpp.csv.gz").write_bytes(gzip.compress(PEOPLE["WPP 2017"].encode()))
    assert read(population=tmp_path / "wpp.csv.gz").changed == {"GRC"}
    with zipfile.ZipFile(tmp_path / "databank.zip", "w") as archive:
        archive.writestr(
            "1_Data.csv", "Country Name,Country Code,2020,2030\nGreece,GRC,2e11,3e11\n"
        )
        archive.writestr(
            "1_Series - Metadata.csv", "Code,Indicator Name\nNY.GDP.MKTP.CN,GDP (current LCU)\n"
        )
    assert "inflation" in refusal(gdp=tmp_path / "databank.zip")


def test_gapminder_names_the_series_in_the_files_name(tmp_path):
    text = "country,2020,2030\nGreece,27k,33k\nChad,1500,1600\n"
    assert "read as GDP per capita" in read(gdp=save(tmp_path, text, "gdp_pcap")).note


@pytest.mark.parametrize(
    "content",
    [
        SCENARIOS,
        "country,year,run,population\nGRC,2030,1,10100000\nGRC,2030,2,10300000\n",
        "Entity,Year,Population - Variant: high,Population - Variant: medium\nGreece,2030,10300000,10100000\n",
        "country,scenario,2030\nGRC,Bob's $5 case,10100000\nGRC,Other,10300000\n",
        {
            "Ours": [["country", 2030], ["GRC", 101e5]],
            "Theirs": [["country", 2030], ["GRC", 103e5]],
        },
    ],
)
def test_the_option_that_a_refusal_offers_works(content, tmp_path):
    path = save(tmp_path, content)
    typed = shlex.split(refusal(population=path).split("for example with ")[1])
    assert set(typed[::2]) == {"--select"}
    assert read(*typed[1::2], population=path).people("GRC", 2030) == pytest.approx([10.1])


def test_select(tmp_path):
    path = save(tmp_path, SCENARIOS)
    both = read("scenario=ssp2", "gdp:Model=Money", population=path, gdp=path)
    assert [*both.people("GRC", 2030), both.growth("GRC", 2020, 2030)] == pytest.approx([10.1, 1.1])
    joined = read("Scenario=SSP2", "Scenario=Historical Reference", population=path)
    assert joined.people("GRC", 2020, 2030) == pytest.approx([10.7, 10.1])
    other = save(tmp_path, "country,2030\nGRC,10100000\n", "other")
    assert read("Scenario=SSP1", population=other, gdp=path).growth(
        "GRC", 2020, 2030
    ) == pytest.approx(1.2)
    for select, message in {
        "Scenario": "COLUMN=VALUE",
        "Scenario=SSP9": "It has: 'Historical Reference', 'SSP1', 'SSP2'",
        "Scenari=SSP2": "has a column 'Scenari'",
        "gdp:Scenario=SSP2": "no gdp table",
    }.items():
        assert message in refusal(select, population=path)
    assert "no such table" in refusal("Scenario=SSP2")
    women = save(tmp_path, "country,sex,2030\nGRC,Female,5200000\nGRC,Total,10100000\n")
    assert "Female" in refusal("sex=Female", population=women)


def test_scenarios_that_do_not_overlap_are_said(tmp_path):
    found = read(population=save(tmp_path, "code,scenario,2030\nGRC,SSP1,101e5\nIND,SSP3,151e7\n"))
    assert "'SSP1', 'SSP3'" in found.warnings


def test_countries_with_nothing_usable_keep_the_scenario_and_are_named(tmp_path):
    text = "code,2010,2018,2030\nGRC,0,200,220\nERI,2,,\nYEM,50,40,\nVEN,..,..,..\nSYR,0,0,0\nCUB,,,100\n"
    found = read(gdp=save(tmp_path, text))
    assert found.changed == {"GRC"} and "scenario's: CUB, ERI, SYR, VEN, YEM." in found.note


def test_unknown_names_come_in_one_message(tmp_path):
    text = "country,2030\nGermny,83e6\nGreece,101e5\nSouth Afrika,65e6\nAtlantis,1\nCentral African Repulbic,6e6\n"
    message = refusal(population=save(tmp_path, text))
    assert all(
        x in message for x in ("'Germany'", "'South Africa'", "'Atlantis' (row 5)", "Repulbic")
    )
    assert "Indai" in refusal(population=save(tmp_path, "country,2030\nGreece,10.1M\nIndai,1.5B\n"))


def test_publishers_names():
    known = {
        "COD": "Congo, Democratic Republic of the|Congo (Kinshasa)|Dem. Rep. of the Congo|Congo, D.R.",
        "COG": "Congo|Congo, Republic of|Republic of Congo|Congo, Rep. of",
        "KOR": "Korea, Republic of|Korea (Rep. of)|Korea, South|Corée, République de",
        "PRK": "Korea, Dem. People's Rep.|D.P.R. of Korea|Korea DPR|Korea, North",
        "CHN": "China, P.R.: Mainland|China, People's Republic of|China (2)|中国",
        "HKG": "China, P.R.: Hong Kong|Hong Kong Special Administrative Region|Hong Kong SAR, China",
        "TWN": "Taiwan Province of China|China, Taiwan Province of China|Republic of China",
        "MKD": "FYR Macedonia|The former Yugoslav Republic of Macedonia|North Macedonia, Republic of",
        "IRN": "Iran, I.R. of|Islamic Republic of Iran|Iran, Islamic Rep.",
        "LAO": "Lao P.D.R.|Lao People's Dem. Rep.",
        "VEN": "Venezuela, RB|Venezuela (Boliv. Rep. of)|Venezuela, República Bolivariana de",
        "DEU": "DE: Germany|Germany (DEU)|Deutschland|Allemagne|Alemania",
        "GBR": "U.K.|United Kingdom of Great Britain and Northern Ireland",
        "SOM": "Somalia, Fed. Rep.",
        "BOL": "Plurinational State of Bolivia",
        "NLD": "Netherlands (Kingdom of the)",
        None: "Niger State|India region|America|Yemen Arab Republic|Southern Africa",
    }
    found = {name: names.country_code(name) for x in known.values() for name in x.split("|")}
    assert found == {name: code for code, x in known.items() for name in x.split("|")}


def test_aggregates_and_near_misses():
    groups = "EA19|Yugoslavia|Middle Africa|Australia/New Zealand|Euro area - 20 countries|G20"
    groups += "|Land-locked developing countries (LLDC)|Sudan (former)|Asia (excl. China and India)"
    assert [name for name in groups.split("|") if not is_aggregate(name)] == []
    assert not any(map(is_aggregate, ["Untied States", "South Afrika", "New Zeland", "Atlantis"]))


def test_no_suggestion_is_another_country():
    for name in ("Nigera", "Austrlia", "Siberia", "EX", "Indiana", "New Guinea"):
        assert names.suggestion(name) == ""
    for name, code in names.spellings().items():
        for slip in {name[:k] + name[k + 1 :] for k in range(1, len(name), 3)}:
            near = names.misspelt(slip) if len(name) > 4 and not name.isupper() else []
            assert len(near) != 1 or names.spellings()[near[0]] == code, slip


@pytest.mark.parametrize(
    "name", ["USA", "united states", "WEU", "Western Europe", "g7", "World", "Taiwan", ""]
)
def test_a_group_cannot_take_a_name_that_means_something_else(name):
    for groups in (f"{name}=DNK,SWE", {name: ["DNK", "SWE"]}):
        with pytest.raises(InputError, match="name"):
            countries().resolve_groups(groups)


def test_groups_that_mislead_no_one():
    assert list(countries().resolve_groups(["Nordics=DNK,SWE", "G7", "India=IND"])) == [
        "Nordics",
        "G7",
        "India",
    ]
    with pytest.raises(InputError, match="Two groups"):
        countries().resolve_groups(["A=DNK", "A=SWE"])
    with pytest.raises(InputError, match="already means"):
        places_named("regions").resolve_groups("India=SAS")


ESTIMATES = pd.DataFrame({"warming_c": np.arange(1.0, 7), "impact_pct_gdp": -np.arange(1.0, 7)})


@pytest.mark.parametrize("weights", [1 / 6, [10, 10, 20, 20, 20, 20], 2, [400, 90, 30, 70, 10, 5]])
def test_weights_on_an_unintended_scale_get_a_warning(weights):
    with pytest.warns(BayesFundWarning, match=f"multiply them by {1 / np.mean(weights):.4g}"):
        data = read_estimates(ESTIMATES.assign(weight=weights))
    np.testing.assert_array_equal(data.weight, weights)


def test_weights_as_they_are_meant():
    shared = ESTIMATES.assign(weight=[0.2] * 5 + [1], study=[*"AAAAAB"])
    for data in (ESTIMATES, shared, ESTIMATES.assign(weight=[1, 1, 0.5, 0.5, 2, 1]), "tol2024"):
        with warnings.catch_warnings(action="error", category=BayesFundWarning):
            assert len(read_estimates(data)) >= 6


def test_estimates_by_selection_and_without_a_header(tmp_path):
    sets = pd.concat([ESTIMATES.assign(kind="a"), (2 * ESTIMATES).assign(kind="b")])
    assert read_estimates(sets, ["kind=b"]).loss_pct.tolist() == [2, 4, 6, 8, 10, 12]
    with pytest.raises(InputError, match="no such table"):
        read_estimates("tol2019", ["kind=b"])
    bare = "".join(f"{k},5;-{k},25\n" for k in range(1, 7))
    for source in (
        save(tmp_path, bare),
        pd.DataFrame(ESTIMATES.to_numpy() * [1, 1] + [0.5, -0.25]),
    ):
        with pytest.warns(BayesFundWarning, match="no header"):
            assert read_estimates(source).iloc[0, 1:3].tolist() == [1.5, 1.25]


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_files_are_named(version, tmp_path):
    ESTIMATES.to_stata(tmp_path / "data.dta", version=version)
    with pytest.raises(InputError, match=r"Stata.*CSV"):
        read_estimates(tmp_path / "data.dta")


def test_the_manuals_table_and_select_through_a_recipe(tmp_path):
    manual = (ROOT / "docs" / "tables.md").read_text("utf-8")
    example = save(tmp_path, manual.split("```csv\n")[1].split("```")[0], "example")
    assert read(population=example).people("IND", 2030, 2050) == pytest.approx([1510, 1670])
    save(tmp_path, SCENARIOS)
    (tmp_path / "ours.toml").write_text('population = "table.csv"\nselect = ["Scenario=SSP2"]')
    planned = prepare({"model": str(tmp_path / "ours.toml")}).planned
    assert planned[0, 2030 - 2018, countries().codes.index("GRC")] == pytest.approx(10.1)
