"""The regional model against FUND 3.9's own output."""

import numpy as np
import pandas as pd
import pytest

from bayes_fund.engine.replay import trajectories
from bayes_fund.inputs.experiment import prepare
from tests.helpers import guess

pytestmark = pytest.mark.slow

FUND = {"model": "fund39", "year": 2020, "price_year": 1995}
CASES = [
    (eta, prtp, w)
    for eta in (0.0, 1.45)
    for prtp in (0.015, 0.03)
    for w in ("none", "world", "USA", "LAM")
]
RULES = [
    f"ramsey:{prtp},{eta}" if w == "none" else f"equity:{prtp},{eta},{w}" for eta, prtp, w in CASES
]
HEALTH = ["cardiovascular", "respiratory", "diarrhoea", "dengue", "malaria", "schistosomiasis"]

GLOBAL = {
    "climateco2cycle.acco2": "co2",
    "climateco2cycle.terrco2stock": "biosphere",
    "climatech4cycle.acch4": "ch4",
    "climaten2ocycle.acn2o": "n2o",
    "climatesf6cycle.acsf6": "sf6",
    "climateforcing.radforc": "forcing",
    "climatedynamics.temp": "temperature",
    "ocean.sea": "sea_level",
    "emissions.mco2": "co2_emissions",
    "emissions.globch4": "ch4_emissions",
    "emissions.globn2o": "n2o_emissions",
    "emissions.globsf6": "sf6_emissions",
}
REGIONAL = {
    "population.population": "population",
    "socioeconomic.income": "income",
    "socioeconomic.ypc": "income_per_head",
    "socioeconomic.plus": "old_share",
    "socioeconomic.urbpop": "urban_share",
    "socioeconomic.popdens": "density",
    "geography.area": "area",
    "emissions.cumaeei": "energy_efficiency",
    "impactaggregation.eloss": "market_loss",
    "impactagriculture.agrate": "farm_disruption",
    "impactdeathmorbidity.dead": "deaths",
    "impactcardiovascularrespiratory.cardheat": "heat_deaths",
    "impactcardiovascularrespiratory.cardcold": "cold_deaths",
    "impactcardiovascularrespiratory.resp": "respiratory_deaths",
    "impactdiarrhoea.diadead": "diarrhoea_deaths",
    "impacttropicalstorms.hurrdead": "hurricanes_deaths",
    "impactextratropicalstorms.extratropicalstormsdead": "extratropical_storms_deaths",
    "impactvectorbornediseases.dengue": "dengue_deaths",
    "impactvectorbornediseases.malaria": "malaria_deaths",
    "impactvectorbornediseases.schisto": "schistosomiasis_deaths",
    "impactsealevelrise.protlev": "protected_share",
    "impactsealevelrise.landloss": "land_lost",
    "impactsealevelrise.cumlandloss": "dryland_lost",
    "impactsealevelrise.cumwetlandloss": "wetland_lost",
    "impactsealevelrise.wetlandgrowth": "wetland_growth",
    "impactsealevelrise.leave": "emigrants",
    "impactsealevelrise.enter": "immigrants",
}


def losses(fund):
    """Each reported sector, from FUND's own variables."""
    life, illness = fund["vslvmorb.vsl"] / 1e9, fund["vslvmorb.vmorb"] / 1e9
    farm_output = fund["impactagriculture.agrish"] * fund["socioeconomic.income"]
    storms, coast = "impactextratropicalstorms.extratropicalstorms", "impactsealevelrise."
    storm_deaths = fund["impacttropicalstorms.hurrdead"] + fund[storms + "dead"]
    health = fund["impactdeathmorbidity.deadcost"] + fund["impactdeathmorbidity.morbcost"]
    return {
        ("agriculture", "co2_fertilisation"): -fund["impactagriculture.agcost"],
        ("co2_fertilisation",): -fund["impactagriculture.agco2"] * farm_output,
        ("forests",): -fund["impactforests.forests"],
        ("water",): -fund["impactwaterresources.water"],
        ("heating",): -fund["impactheating.heating"],
        ("cooling",): -fund["impactcooling.cooling"],
        ("biodiversity",): fund["impactbiodiversity.species"],
        ("hurricanes",): fund["impacttropicalstorms.hurrdam"]
        + life * fund["impacttropicalstorms.hurrdead"],
        ("extratropical_storms",): fund[storms + "dam"] + life * fund[storms + "dead"],
        ("diarrhoea",): life * fund["impactdiarrhoea.diadead"]
        + illness * fund["impactdiarrhoea.diasick"],
        tuple(HEALTH): health - life * storm_deaths,
        ("dryland",): fund[coast + "drycost"],
        ("wetland",): fund[coast + "wetcost"],
        ("coastal_protection",): fund[coast + "protcost"],
        ("migration",): fund[coast + "leavecost"] + fund[coast + "entercost"],
    }


@pytest.fixture(scope="module")
def paths():
    return trajectories(prepare(FUND | {"last_year": 2300}), {})


def assert_matches(ours, theirs, name):
    floor = 1e-12 * np.abs(theirs.to_numpy()).max()
    np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=floor, err_msg=name)


def test_every_global_series(paths, sources):
    fund = pd.read_csv(sources / "fund39/reference_global.csv", index_col="year").loc[1951:]
    for theirs, ours in GLOBAL.items():
        assert_matches(paths[ours], fund[theirs], theirs)
    assert_matches(paths.species * 14e6, fund["biodiversity.nospecies"], "species")


def test_every_regional_series(paths, sources):
    table = pd.read_csv(sources / "fund39/reference_regional.csv.gz", index_col=["year", "region"])
    fund = table.to_xarray().sel(year=paths.year, region=paths.country.to_numpy())
    for theirs, ours in REGIONAL.items():
        assert_matches(paths[ours], fund[theirs], theirs)
    for sectors, theirs in losses(fund).items():
        assert_matches(paths.loss.sel(sector=list(sectors)).sum("sector"), theirs, str(sectors))
    assert_matches(1e9 * paths.loss.sum("sector"), fund["impactaggregation.loss"], "total")


@pytest.mark.parametrize("last_year", [2300, 3000])
@pytest.mark.parametrize("gas", ["CO2", "CH4", "N2O", "SF6"])
def test_all_128_social_costs(gas, last_year, sources):
    fund = pd.read_csv(sources / "fund39/reference_social_costs.csv")
    fund = fund[(fund.gas == gas) & (fund.last_year == last_year)].set_index(
        ["eta", "prtp", "weights"]
    )
    ours = guess(**FUND, gas=gas, last_year=last_year, discount=RULES).sum(axis=0)[0]
    np.testing.assert_allclose(ours, fund.social_cost.loc[CASES], rtol=1e-6)


# A few of FUND's figures, so that a clone without the reference files still checks the model.
QUOTED_CASES = [
    (0.0, 0.03, "none"),
    (1.45, 0.015, "none"),
    (1.45, 0.015, "world"),
    (1.45, 0.03, "USA"),
]
QUOTED_COSTS = {
    "CO2": [6.516996291, 2.049311145, 7.15436947, 5.502271323],
    "CH4": [405.5806922, 221.9001662, 897.4251094, 7942.912559],
    "N2O": [4774.049373, 2144.6443, 7752.654091, 52529.52898],
    "SF6": [409166.019, 175832.9099, 601566.2796, 3558588.372],
}
QUOTED_2100 = {
    "co2": 799.6942768317,
    "temperature": 3.746909887403,
    "sea_level": 0.7651561283021,
    "forcing": 7.09399237818,
}
QUOTED_SOUTH_ASIA_2100 = {
    "forests": -1.078903356885,
    "water": 27.29412761828,
    "heating": -23.10764234891,
    "cooling": 106.8838008808,
    "biodiversity": 5.832962367322,
    "dryland": 0.6809779038018,
    "wetland": 0.7127103079284,
    "coastal_protection": 2.317497754175,
}


@pytest.mark.parametrize("gas", QUOTED_COSTS)
def test_quoted_social_costs(gas):
    ours = guess(**FUND, gas=gas, last_year=2300, discount=RULES).sum(axis=0)[0]
    np.testing.assert_allclose(
        [ours[CASES.index(c)] for c in QUOTED_CASES], QUOTED_COSTS[gas], rtol=1e-6
    )


def test_quoted_series(paths):
    later = paths.sel(year=2100, country="SAS")
    for name, value in QUOTED_2100.items():
        assert later[name].item() == pytest.approx(value, rel=1e-9)
    for sector, value in QUOTED_SOUTH_ASIA_2100.items():
        assert later.loss.sel(sector=sector).item() == pytest.approx(value, rel=1e-9)
