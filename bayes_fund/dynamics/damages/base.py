"""What every body of evidence on damages provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions, Society
from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, Tensors

WHOLE = ("*",)
LOSS_CAP = "loss_cap"


@dataclass(frozen=True)
class Outcome:
    """A year's losses by reported sector (billion US$), and what feeds back into next year."""

    losses: Tensors
    market_loss: Tensor = 0.0  # the part that lowers investment
    beyond_cap: Tensor = 0.0  # above 0 where losses or gains were held to the place's whole GDP
    deaths: Tensor = 0.0  # people
    net_migrants: Tensor = 0.0  # people
    land_lost: Tensor = 0.0  # km²
    # Where the loss is itself a change in output: the gap in log income that it leaves, this year
    # and last. Discounting follows the income that remains.
    income_gaps: tuple[Tensor, Tensor] | None = None
    # Carried to next year, and reported unless the name starts with "_".
    stocks: Tensors = field(default_factory=dict)
    details: Tensors = field(default_factory=dict)  # only reported
    valued_deaths: Tensor = 0.0  # people who count as a loss, but leave the population as it is
    by_study: Tensors = field(default_factory=dict)  # the loss that each of the `rivals` finds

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
class About:
    """What a reader must know of a body of evidence. `beyond` completes "warming goes past X °C, …"."""

    source: str
    covers: str
    leaves_out: str
    checked: str
    warming_limit: float  # °C above pre-industrial
    beyond: str


@dataclass(frozen=True)
class Body(Equations, ABC):
    about: ClassVar[About]
    bounded: ClassVar[bool] = False  # whether summaries clip its costs when no bound is given
    assumed: ClassVar[tuple[str, ...]] = ()  # parameters to show beside every result
    reads_yearly: ClassVar[tuple[str, ...]] = ()  # tables of `data/` by scenario, country and year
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
        """By table of `data/`, the columns that it needs for each country.

        With `WHOLE` for the columns, it gets all of them as one array, by (column, country).
        """
        return {}

    @property
    def rivals(self) -> Mapping[str, tuple[str, str]]:
        """By sector, the two studies of which each draw takes one."""
        return {}

    @property
    def studies(self) -> tuple[str, ...]:
        """All of those studies."""
        return tuple(study for pair in self.rivals.values() for study in pair)

    @property
    def counts_deaths(self) -> bool:
        """Whether its outcomes say how many people die."""
        return False

    @property
    def has_own_code(self) -> bool:
        """Whether it calls a user's function, which no cache key can cover."""
        return False

    @abstractmethod
    def bind(self, setting: Setting) -> Damage:
        """Its equations for one national model."""

    def configured(self, options: Mapping[str, Any]) -> "Body":
        """As the options of a run shape it."""
        return self

    def cautions(self, options: Mapping[str, Any]) -> list[str]:
        """Warnings about those options."""
        return []

    def without(self, sectors: Collection[str]) -> "Body":
        return replace(self, dropped=tuple(sorted({*self.dropped, *sectors})))


@dataclass(frozen=True)
class Extended(Body, ABC):
    """Another body with more sectors. What it does not declare itself is that body's."""

    base: Body

    @property
    def limits(self) -> dict[str, str]:
        return self.base.limits

    @property
    def units(self) -> dict[str, str]:
        return self.base.units

    @property
    def reads(self) -> Mapping[str, tuple[str, ...]]:
        return self.base.reads

    @property
    def rivals(self) -> Mapping[str, tuple[str, str]]:
        return self.base.rivals

    @property
    def counts_deaths(self) -> bool:
        return self.base.counts_deaths

    @property
    def has_own_code(self) -> bool:
        return self.base.has_own_code
