"""From emissions to temperature and sea level. A new climate needs a line in `CLIMATES`."""

from bayes_fund.dynamics.climate.base import Climate
from bayes_fund.dynamics.climate.coupled.system import CoupledClimate
from bayes_fund.dynamics.climate.fund.system import FundClimate

CLIMATES: dict[str, Climate] = {
    "coupled": CoupledClimate(),
    "one_box": FundClimate("one_box"),
    "two_layer": FundClimate("two_layer"),
}
