"""What every body of evidence on damages provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions, Society
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, Tensors


@dataclass(frozen=True)
class Outcome:
    """A year's losses by reported sector (billion US$), and what feeds back into next year."""

    losses: Tensors
    market_loss: Tensor = 0.0  # the part that lowers investment
    deaths: Tensor = 0.0  # people
    net_migrants: Tensor = 0.0  # people
    land_lost: Tensor = 0.0  # km²
    stocks: Tensors = field(default_factory=dict)  # carried to next year
    details: Tensors = field(default_factory=dict)  # only reported

    @property
    def people_gained(self) -> Tensor:
        """Millions. As in FUND, deaths avoided do not raise the population."""
        return 1e-6 * (self.net_migrants - pt.maximum(self.deaths, 0))


@dataclass(frozen=True)
class Setting:
    """What is known before the projection starts."""

    p: Named  # parameters
    c: Named  # constants, among them the columns that the evidence `reads`
    before: Conditions  # 2017
    observed: Society  # 2018
    past: Tensors  # the climate's state in each year from 1751 to 2017


@dataclass(frozen=True)
class Damage:
    start: Tensors  # the stocks of 2017
    step: Callable[[Conditions, Named, Named], Outcome]  # from last year's state and the drivers


@dataclass(frozen=True)
class Evidence(Equations, ABC):
    # Whether its losses are separate sectors, to which a user's own can be added.
    takes_sectors: ClassVar[bool] = False
    # Sectors that a user's own have replaced. `bind` must leave them out, and their feedbacks.
    dropped: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    @abstractmethod
    def sectors(self) -> tuple[str, ...]:
        """The names of its losses, in the order in which they are reported."""

    @property
    def reads(self) -> Mapping[str, tuple[str, ...]]:
        """By table of `data/`, the columns that it needs for each country."""
        return {}

    @property
    def has_own_code(self) -> bool:
        """Whether it calls a user's function, which no cache key can cover."""
        return False

    @abstractmethod
    def bind(self, setting: Setting) -> Damage:
        """Its equations for one national model."""

    def without(self, sectors: Collection[str]) -> Self:
        return replace(self, dropped=tuple(sorted({*self.dropped, *sectors})))
