"""What every climate provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, Tensors


class Emissions(NamedTuple):
    co2: Tensor  # Mt C
    ch4: Tensor  # Mt
    n2o: Tensor  # Mt N
    sf6: Tensor  # kt

    def plus(self, pulse: Tensor) -> "Emissions":
        """Add `pulse`, which has a row for each gas."""
        return Emissions(*(amount + pulse[row] for row, amount in enumerate(self)))


def prescribed(now: Named) -> tuple[Emissions, Tensor]:
    """A year's given emissions of the four gases and of SO2 (Mt), without those of land use."""
    return Emissions(now.fossil_co2, now.ch4, now.n2o, now.sf6), now.so2


@dataclass(frozen=True)
class Climate(Equations, ABC):
    """Its state holds at least `temperature` (°C), `co2` (ppm) and `sea_level` (m)."""

    @property
    @abstractmethod
    def reads(self) -> tuple[str, ...]:
        """The given yearly series that it needs beside emissions."""

    @abstractmethod
    def from_1750(self, p: Named, history: Tensors, shape: tuple[int, ...]) -> Tensors:
        """The state in each year of `history`, which starts in 1751. `shape` is one year's."""

    @abstractmethod
    def carried(self, p: Named) -> tuple[str, ...]:
        """The state that `step` reads of last year."""

    @abstractmethod
    def step(
        self, p: Named, last: Named, now: Named, fossil: Emissions, so2: Tensor
    ) -> tuple[Tensors, Emissions]:
        """This year's state, and all that was emitted: with `now.land_use_co2` and `now.pulse`."""
