"""What every sector provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

from bayes_fund.dynamics.conditions import Conditions, Society
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, divisor


@dataclass(frozen=True)
class Impact:
    """One year's impacts. Money is in billion US$, and a loss is positive."""

    market: Tensors = field(default_factory=dict)
    nonmarket: Tensors = field(default_factory=dict)
    deaths: Tensors = field(default_factory=dict)  # people, by cause
    net_migrants: Tensor = 0.0  # people
    land_lost: Tensor = 0.0  # km²
    stocks: Tensors = field(default_factory=dict)  # carried to next year
    details: Tensors = field(default_factory=dict)  # only reported


@dataclass(frozen=True)
class Sector(ABC):
    """FUND's equations for one kind of impact, split into exposure and response.

    Exposure is the part of an equation that does not add up over countries, such as a power of
    income. The national model rescales it so that it does; the regional model takes it as it is.
    """

    reports: ClassVar[tuple[str, ...]]  # the names of its losses
    reads: ClassVar[tuple[str, ...]] = ()  # the columns of `data/countries.csv` in its `weights`
    needs: ClassVar[str] = "sectoral"  # what its priors' `needs` says

    observed: bool = False  # the rules under "Exposure" in docs/economy.md, rather than FUND's
    limited_population: bool = False  # whether only the people of low land can be driven out

    @abstractmethod
    def exposure(self, p: Named, now: Conditions) -> Tensors:
        """Amounts at or above 0, by names that are unique among the sectors."""

    @abstractmethod
    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        """The impacts, given the rescaled exposure and last year's stocks."""

    def weights(self, geography: Named, exposed: Named) -> Tensors:
        """For some exposures, how much more exposed one country is than another of its region."""
        return {}

    def measured(self, geography: Named, society: Society) -> Tensors:
        """Exposures that were observed in 2018. They are not rescaled to FUND's regions."""
        return {}

    def stocks_in_1950(self, p: Named) -> Tensors:
        """Where the regional model starts."""
        return {}

    def settled_stocks(self, p: Named, now: Conditions, exposed: Named) -> Tensors:
        """Where the national model starts: the stocks that years like `now` would have left."""
        return {}


def by_population(geography: Named, exposed: Named, cause: str) -> Tensors:
    """Weights that give a region's countries one death rate from `cause` in 2018.

    FUND's income elasticities of disease were estimated between regions. Between the countries of
    one region they would put nearly all deaths in the poorest few.
    """
    weight = geography.population / divisor(exposed.tensors[f"{cause}_people"])
    return {f"{cause}_people": weight, f"{cause}_value": weight}
