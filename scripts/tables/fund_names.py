"""Our name, meaning and unit for each FUND parameter that has an effect.

A line reads: FUND's name | ours | meaning | unit. A heading gives the file, the group in the
uncertainty decomposition, and what a model must have for the parameters to matter.
"""

from collections.abc import Iterator
from typing import NamedTuple

CATALOGUE = """
# climate | climate_response | fund_gases
climatesensitivity | climate_sensitivity | Equilibrium warming for a doubling of CO2 | °C
ch4ind | ch4_indirect_effect | Methane's indirect forcing, relative to its direct one | 1
# climate | climate_response | one_box
lifetempconst | response_time_constant | Time scale of warming: constant term | years
lifetemplin | response_time_linear | Time scale of warming: term in sensitivity | years/°C
lifetempqd | response_time_square | Time scale of warming: term in its square | years/°C²
# climate | sea_level | fund_gases
seas | sea_level_sensitivity | Equilibrium sea-level rise | m/°C
lifesea | sea_level_lifetime | Time scale of sea-level rise | years
# gas_cycles | gas_cycles | fund_gases
co2frac1 | co2_share_1 | Share of CO2 that stays in the air for good | 1
co2frac2 | co2_share_2 | Share of CO2 that enters box 2 | 1
co2frac3 | co2_share_3 | Share of CO2 that enters box 3 | 1
co2frac4 | co2_share_4 | Share of CO2 that enters box 4 | 1
co2frac5 | co2_share_5 | Share of CO2 that enters box 5 | 1
lifeco2 | co2_lifetime_2 | Lifetime of CO2 in box 2 | years
lifeco3 | co2_lifetime_3 | Lifetime of CO2 in box 3 | years
lifeco4 | co2_lifetime_4 | Lifetime of CO2 in box 4 | years
lifeco5 | co2_lifetime_5 | Lifetime of CO2 in box 5 | years
terrco2sens | biosphere_sensitivity | Carbon released per degree of warming since 2010 | Mt C/year/°C
terrco2stock0 | biosphere_stock | Carbon that the biosphere can release | Mt C
lifech4 | ch4_lifetime | Lifetime of methane | years
lifen2o | n2o_lifetime | Lifetime of nitrous oxide | years
lifesf6 | sf6_lifetime | Lifetime of SF6 | years
# gas_cycles | gas_cycles | regions
cbox10 | co2_box_1_1950 | CO2 in box 1 in 1950 | ppm
cbox20 | co2_box_2_1950 | CO2 in box 2 in 1950 | ppm
cbox30 | co2_box_3_1950 | CO2 in box 3 in 1950 | ppm
cbox40 | co2_box_4_1950 | CO2 in box 4 in 1950 | ppm
cbox50 | co2_box_5_1950 | CO2 in box 5 in 1950 | ppm
acch4_0 | ch4_1950 | Methane in 1950 | ppb
# economy | growth | fund_growth
ecgradd | income_growth_error | Long-run error in the growth of income per head | % points/year
# economy | growth |
gdp90 | income_1990 | The region's GDP in 1990 | billion 1995 US$
pop90 | population_1990 | The region's population in 1990 | million
# economy | growth | regions
gdp0 | income_1950 | GDP in 1950 | billion 1995 US$
pop0 | population_1950 | Population in 1950 | million
area0 | area_1950 | Land area in 1950 | km²
consleak | consumption_leak | Share of market losses that lowers investment | 1
urbcorr | urban_correction | Matches the urban share to that of 1990 | 1
# economy | population | regions
pgadd | population_growth_error | Long-run error in population growth | % points/year
plusel | ageing_income_elasticity | Income elasticity of the share over 65 | 1
# emissions | emission_intensity |
aeeiadd | energy_gain_error | Long-run error in energy efficiency gains | % points/year
# emissions | emission_intensity | fund_emissions
aceiadd | carbon_gain_error | Long-run error in carbon efficiency gains | % points/year
# emissions | emission_intensity | computed_emissions
foremadd | land_use_error | Long-run error in land-use emissions | Mt C/year
ch4add | ch4_trend_error | Error in the trend of methane emissions | Mt/year²
n2oadd | n2o_trend_error | Error in the trend of nitrous oxide emissions | Mt N/year²
sf6add | sf6_trend_error | Error in the trend of SF6 emissions | kt/year²
# emissions | emission_intensity | regions
emissint0 | carbon_intensity_1950 | Carbon intensity in 1950 | Mt C/billion 1995 US$
sf60 | sf6_1990 | SF6 emissions in 1990 | kt/year
sf6gdp | sf6_per_income | SF6 emissions per unit of added GDP | kt/billion 1995 US$
sf6ypc | sf6_per_head | SF6 emissions per unit of added income per head | kt/thousand 1995 US$
# agriculture | agriculture | sectoral
agrish0 | agriculture_share_1990 | Farm output at the region's 1990 income | share of GDP
agel | agriculture_income_elasticity | How fast that share falls with income | 1
agrbm | agriculture_rate_benchmark | Gain from warming at 0.04 °C a year | share of farm output
agnl | agriculture_rate_exponent | Exponent on the rate of warming | 1
agtime | agriculture_adaptation_time | Time that farmers need to adapt | years
aglparl | agriculture_level_linear | Gain from warming: linear term | share of farm output/°C
aglparq | agriculture_level_square | Gain from warming: square term | share of farm output/°C²
agcbm | fertilisation_benchmark | Gain from a doubling of CO2 | share of farm output
# forests | forests | sectoral
forbm | forests_benchmark | Gain at 1 °C | share of GDP
forel | forests_income_elasticity | Income elasticity of that share | 1
fornl | forests_exponent | Exponent on warming | 1
forco2 | forests_fertilisation | Effect of log CO2, relative to that of warming | 1
# water | water | sectoral
wrbm | water_benchmark | Gain at 1 °C | share of 1990 GDP
wrel | water_income_elasticity | Income elasticity of water impacts | 1
wrpl | water_population_elasticity | Population elasticity of water impacts | 1
wrnl | water_exponent | Exponent on warming | 1
watechrate | water_technical_progress | Progress in water supply and use | 1/year
# energy | heating | sectoral
hebm | heating_benchmark | Heating saved at 1 °C | share of 1990 GDP
heel | heating_income_elasticity | Income elasticity of heating | 1
# energy | cooling | sectoral
cebm | cooling_benchmark | Gain (so negative) through cooling at 1 °C | share of 1990 GDP
ceel | cooling_income_elasticity | Income elasticity of cooling | 1
cenl | cooling_exponent | Exponent on warming | 1
# biodiversity | biodiversity | sectoral
spbm | biodiversity_benchmark | Value of ecosystems at the reference income | 1995 US$/person
valbase | biodiversity_reference_income | The reference income | 1995 US$/person
valinc | biodiversity_half_income | Income at which concern is half its limit | 1995 US$/person
dbsta | biodiversity_reference_rate | Warming rate that does half the possible harm | °C/year
bioshare | biodiversity_scarcity_weight | Share of the value that rises as species vanish | 1
bioloss | extinction_rate | Species lost without warming | 1/year
biosens | extinction_sensitivity | Further species lost at the reference rate | 1/year
# storms | storms | sectoral
bregstmp | sea_warming_ratio | The region's sea warming per degree of global warming | 1
hurrbasedam | hurricane_damage | Hurricane damage in 1990 | thousandths of GDP
hurrbasedead | hurricane_mortality | Hurricane deaths in 1990 | per thousand people
hurrdamel | hurricane_damage_elasticity | Income elasticity of hurricane damage | 1
hurrdeadel | hurricane_death_elasticity | Income elasticity of hurricane deaths | 1
hurrpar | hurricane_wind_sensitivity | Rise in wind speed with sea warming | 1/°C
hurrnl | hurricane_exponent | Exponent on wind speed | 1
extratropicalstormsbasedam | storm_damage | Extratropical storm damage in 1990 | share of GDP
extratropicalstormsbasedead | storm_mortality | Storm deaths in 1990 | per thousand people
extratropicalstormsdamel | storm_damage_elasticity | Income elasticity of storm damage | 1
extratropicalstormsdeadel | storm_death_elasticity | Income elasticity of storm deaths | 1
extratropicalstormspar | storm_sensitivity | Change in storms with relative CO2 | 1
extratropicalstormsnl | storm_exponent | Exponent on that change | 1
# health | heat_and_cold | sectoral
plus90 | old_share_1990 | Share of people over 65 in 1990 | 1
cardvasc90 | cardiovascular_mortality_1990 | Cardiovascular mortality in 1990 | 1/year
resp90 | respiratory_mortality_1990 | Respiratory mortality in 1990 | 1/year
cvlin | cardiovascular_ageing | Its rise with the share over 65, cardiovascular | 1/year
rlin | respiratory_ageing | Its rise with the share over 65, respiratory | 1/year
maxcardvasc | heat_and_cold_limit | Scale of the cap on the change in mortality | 1
chplbm | heat_deaths_old_linear | Heat deaths over 65: linear term | per 100,000/°C
chpqbm | heat_deaths_old_square | Heat deaths over 65: square term | per 100,000/°C²
chmlbm | heat_deaths_young_linear | Heat deaths under 65: linear term | per 100,000/°C
chmqbm | heat_deaths_young_square | Heat deaths under 65: square term | per 100,000/°C²
ccplbm | cold_deaths_old_linear | Cold deaths over 65: linear term | per 100,000/°C
ccpqbm | cold_deaths_old_square | Cold deaths over 65: square term | per 100,000/°C²
ccmlbm | cold_deaths_young_linear | Cold deaths under 65: linear term | per 100,000/°C
ccmqbm | cold_deaths_young_square | Cold deaths under 65: square term | per 100,000/°C²
rlbm | respiratory_deaths_linear | Respiratory deaths: linear term | per 100,000/°C
rqbm | respiratory_deaths_square | Respiratory deaths: square term | per 100,000/°C²
d2dc | cardiovascular_illness | Illness that comes with a cardiovascular death | years
d2dr | respiratory_illness | Illness that comes with a respiratory death | years
# health | diarrhoea | sectoral
temp90 | temperature_1990 | The region's mean temperature in 1990 | °C
bregtmp | land_warming_ratio | The region's warming per degree of global warming | 1
diamort | diarrhoea_mortality | Diarrhoea deaths at the 1990 income | per million people
diamortel | diarrhoea_death_elasticity | Income elasticity of those deaths | 1
diamortnl | diarrhoea_death_exponent | Exponent on relative temperature, for deaths | 1
diayld | diarrhoea_morbidity | Years with diarrhoea at the 1990 income | per million people
diayldel | diarrhoea_illness_elasticity | Income elasticity of that illness | 1
diayldnl | diarrhoea_illness_exponent | Exponent on relative temperature, for illness | 1
# health | vector_borne | sectoral
vbel | vector_borne_income_elasticity | Income elasticity of vector-borne deaths | 1
dfbs | dengue_mortality | Dengue deaths in 1990 | per million people
dfch | dengue_sensitivity | Relative change in them at 1 °C | 1
dfnl | dengue_exponent | Exponent on warming, for dengue | 1
d2dd | dengue_illness | Illness that comes with a dengue death | years
malbs | malaria_mortality | Malaria deaths in 1990 | per million people
malch | malaria_sensitivity | Relative change in them at 1 °C | 1
malnl | malaria_exponent | Exponent on warming, for malaria | 1
d2dm | malaria_illness | Illness that comes with a malaria death | years
smbs | schistosomiasis_mortality | Schistosomiasis deaths in 1990 | per million people
smch | schistosomiasis_sensitivity | Relative change in them at 1 °C | 1
smnl | schistosomiasis_exponent | Exponent on warming, for schistosomiasis | 1
d2ds | schistosomiasis_illness | Illness that comes with a schistosomiasis death | years
# valuation | valuation | sectoral
vslbm | value_of_life | Value of a statistical life at its reference income | 1995 US$
vslel | value_of_life_income_elasticity | Income elasticity of that value | 1
vslypc0 | value_of_life_reference_income | That reference income | 1995 US$/person
vmorbbm | value_of_illness | Cost of a year of illness at its reference income | 1995 US$
vmorbel | value_of_illness_income_elasticity | Income elasticity of that cost | 1
vmorbypc0 | value_of_illness_reference_income | That reference income | 1995 US$/person
# coast | sea_level | coast
pc | protection_cost | Cost of protecting the region's whole coast | billion 1995 US$/m
slrprtp | coastal_time_preference | Coastal planners' rate of time preference | 1/year
dlbm | dryland_loss_at_1m | The region's unprotected land lost at 1 m | km²
drylandlossparam | dryland_exponent | Exponent on sea level | 1
maxlandloss | dryland_limit | The most land that the region can lose | km²
dvbm | dryland_value | Value of land at the reference income density | billion 1995 US$/km²
dvydl | dryland_value_elasticity | Its elasticity to income density | 1
incdens | dryland_reference_income_density | The reference income density | billion 1995 US$/km²
wlbm | wetland_loss | The region's wetland lost to the sea | km²/m
wmbm | wetland_squeeze | Further wetland lost under full protection | km²/m
wetland90 | wetland_area_1990 | The region's wetland in 1990 | km²
wetmax | wetland_exposed | The most wetland that the region can lose | km²
wvbm | wetland_value | Value of wetland at reference conditions | billion 1995 US$/km²
wvel | wetland_income_elasticity | Its elasticity to income per head | 1
wvpdl | wetland_density_elasticity | Its elasticity to population density | 1
wvsl | wetland_scarcity_elasticity | Its elasticity to the wetland left | 1
slrwvypc0 | wetland_reference_income | The reference income | 1995 US$/person
slrwvpopdens0 | wetland_reference_density | The reference density | people/km²
coastpd | coastal_density_ratio | Population density at the coast over the average | 1
emcst | emigration_cost | Cost of being displaced | years of income
immcst | immigration_cost | Cost of receiving a migrant | years of income
migrate | migration_pattern | Weight of a destination (row) among an origin's migrants | 1
"""


class Entry(NamedTuple):
    file: str
    group: str
    needs: str
    fund_name: str
    name: str
    meaning: str
    unit: str


def entries() -> Iterator[Entry]:
    heading: list[str] = []
    for line in CATALOGUE.strip().splitlines():
        cells = [cell.strip() for cell in line.removeprefix("#").split("|")]
        if line.startswith("#"):
            heading = cells
        else:
            yield Entry(*heading, *cells)
