"""FUND's impact sectors. A new one needs a file, its priors, and a line in `SECTORS`."""

from bayes_fund.dynamics.sectors.agriculture import Agriculture
from bayes_fund.dynamics.sectors.base import Sector
from bayes_fund.dynamics.sectors.biodiversity import Biodiversity
from bayes_fund.dynamics.sectors.coast import Coast
from bayes_fund.dynamics.sectors.diarrhoea import Diarrhoea
from bayes_fund.dynamics.sectors.energy import Energy
from bayes_fund.dynamics.sectors.forests import Forests
from bayes_fund.dynamics.sectors.heat_and_cold import HeatAndCold
from bayes_fund.dynamics.sectors.storms import ExtratropicalStorms, Hurricanes
from bayes_fund.dynamics.sectors.vector_borne import VectorBorne
from bayes_fund.dynamics.sectors.water import Water

SECTORS: tuple[Sector, ...] = (
    Agriculture(),
    Forests(),
    Water(),
    Energy(),
    Biodiversity(),
    Hurricanes(),
    ExtratropicalStorms(),
    HeatAndCold(),
    Diarrhoea(),
    VectorBorne(),
    Coast(),
)
