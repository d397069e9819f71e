"""FUND's impact sectors. A new one needs a file, its priors, and a line in `SECTORS`."""

from bayes_fund.dynamics.damages.fund.agriculture import Agriculture
from bayes_fund.dynamics.damages.fund.base import Sector
from bayes_fund.dynamics.damages.fund.biodiversity import Biodiversity
from bayes_fund.dynamics.damages.fund.coast import Coast
from bayes_fund.dynamics.damages.fund.diarrhoea import Diarrhoea
from bayes_fund.dynamics.damages.fund.energy import Energy
from bayes_fund.dynamics.damages.fund.forests import Forests
from bayes_fund.dynamics.damages.fund.heat_and_cold import HeatAndCold
from bayes_fund.dynamics.damages.fund.storms import ExtratropicalStorms, Hurricanes
from bayes_fund.dynamics.damages.fund.vector_borne import VectorBorne
from bayes_fund.dynamics.damages.fund.water import Water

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
