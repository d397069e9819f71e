"""What every climate provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from bayes_fund.dynamics.equations import Equations
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand, over_years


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


def spin_up(
    p: Named,
    one_year: Callable[[Named, Named, Tensor], Tensors],
    at_rest: Tensors,
    history: Tensors,
    shape: tuple[int, ...],
) -> Tensors:
    """The state in each year of `history`, from `one_year(last, now, natural forcing)`.

    Sun and volcanoes act only if `history` has them.
    """

    def step(last: Named, now: Named) -> tuple[Tensors, Tensors]:
        natural = 0.0
        if "solar_forcing" in history:
            natural = now.solar_forcing + p.volcanic_efficacy * now.volcanic_forcing
        state = one_year(last, now, natural)
        return state, {name: expand(x, shape) for name, x in state.items()}

    return over_years(step, {name: expand(x, shape) for name, x in at_rest.items()}, history)[1]


@dataclass(frozen=True)
class Climate(Equations, ABC):
    """Its state holds at least `temperature` (°C), `co2` (ppm) and `sea_level` (m)."""

    # Raise a climate's own with any change to its equations or likelihood that alters a calibration.
    version: ClassVar[int] = 1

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
