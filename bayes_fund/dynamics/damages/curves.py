"""Aggregate damage functions: the loss in % of GDP at a warming in °C."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions, Society
from bayes_fund.dynamics.damages.base import About, Body, Damage, Outcome, Setting
from bayes_fund.dynamics.graph import Named, Tensor, power, total

type Curve = Callable[..., Tensor]

SLOPE_STEP = 1e-6  # °C. A difference, not a gradient, so that any user's curve has a slope


def tol_parabolic(warming: Tensor, a1: Tensor, a2: Tensor) -> Tensor:
    """% of GDP, from °C. A parabola, as in Hwang and Tol."""
    return a1 * warming + a2 * warming**2


def weitzman6(warming: Tensor, a1: Tensor, a2: Tensor) -> Tensor:
    """% of GDP, from °C. Weitzman's form, with a sixth power, as in Hwang and Tol."""
    return a1 * warming**2 + a2 * warming**6


def weitzman7(warming: Tensor, a1: Tensor, a2: Tensor) -> Tensor:
    """% of GDP, from °C. Weitzman's form, with a seventh power, as in Hwang and Tol."""
    return a1 * warming**2 + a2 * warming**7


def newbold_marten(warming: Tensor, a1: Tensor, threshold: Tensor) -> Tensor:
    """% of GDP, from °C. Newbold and Marten's threshold, as in Hwang and Tol."""
    return a1 * pt.maximum(warming - threshold, 0)


def nordhaus(warming: Tensor, a1: Tensor) -> Tensor:
    """% of GDP, from °C. Nordhaus's square, as in Hwang and Tol."""
    return a1 * warming**2


def hope(warming: Tensor, a1: Tensor) -> Tensor:
    """% of GDP, from °C. Hope's straight line, as in Hwang and Tol."""
    return a1 * warming


def ploeg_withagen(warming: Tensor, a1: Tensor) -> Tensor:
    """% of GDP, from °C. Van der Ploeg and Withagen's exponential, as in Hwang and Tol."""
    return a1 * pt.expm1(warming)


def tol_linear(warming: Tensor, a1: Tensor, a2: Tensor, threshold: Tensor) -> Tensor:
    """% of GDP, from °C. Tol's two lines, made continuous, as in Hwang and Tol."""
    return a1 * pt.minimum(warming, threshold) + a2 * pt.maximum(warming - threshold, 0)


def weitzman2012(warming: Tensor, a1: Tensor, a2: Tensor, exponent: Tensor) -> Tensor:
    """% of GDP, from °C. Weitzman (2012)."""
    damage = (warming / a1) ** 2 + power(warming / a2, exponent)
    return 100 * damage / (1 + damage)


FITTED: tuple[Curve, ...] = (
    tol_parabolic,
    weitzman6,
    weitzman7,
    newbold_marten,
    nordhaus,
    hope,
    ploeg_withagen,
    tol_linear,
)
BUILT_IN: dict[str, Curve] = {curve.__name__: curve for curve in (*FITTED, weitzman2012)}


def parameter_names(curve: Curve) -> tuple[str, ...]:
    return tuple(inspect.signature(curve).parameters)[1:]


def within_gdp(loss_pct: Tensor) -> Tensor:
    """No loss or gain may exceed GDP."""
    return pt.clip(loss_pct, -100, 100)


def continued(curve: Callable[[Tensor], Tensor], warming: Tensor, last: Tensor) -> Tensor:
    """% of GDP, from °C. The curve up to `last`, then its tangent there, or level if that falls."""
    slope = (curve(last) - curve(last - SLOPE_STEP)) / SLOPE_STEP
    return curve(pt.minimum(warming, last)) + pt.maximum(slope, 0) * pt.maximum(warming - last, 0)


def chosen_curve(curves: Sequence[Curve], p: Named, warming: Tensor) -> Tensor:
    """Each draw's own curve, which `p.damage_form` indexes."""
    loss = pt.zeros_like(warming)
    for index, curve in enumerate(curves):
        values = {name: getattr(p, f"damage_{name}") for name in parameter_names(curve)}
        loss = pt.switch(pt.eq(p.damage_form, index), curve(warming, **values), loss)
    return loss


def vulnerability(elasticity: Tensor, society: Society, base: Society) -> Tensor:
    """A country's loss relative to the global function's; in `base` it averages 1 over output."""
    average = 1000 * total(base.income) / total(base.population)
    scale = total(base.income) / total(base.income * base.richer_than(average, elasticity))
    return scale * society.richer_than(average, elasticity)


def national_loss(loss_pct: Tensor, relative: Tensor, income: Tensor) -> Tensor:
    """In the unit of `income`, from the world's loss in % and the country's `vulnerability`."""
    return 0.01 * within_gdp(loss_pct * relative) * income


@dataclass(frozen=True)
class AggregateCurves(Body):
    """One curve for the whole loss, chosen in each draw from `forms`."""

    bounded = True  # as in the paper
    about = About(
        source="Estimates of the total cost of warming",
        covers="the world's whole loss as one curve, which is shared out by output and income",
        leaves_out="a country's own climate and coast; few estimates lie beyond 3 °C",
        checked="No",
        warming_limit=6.0,
        beyond="the highest among the damage estimates. There the fitted curves say nothing "
        "reliable, and some turn into large gains",
    )

    forms: tuple[str, ...]
    own: tuple[tuple[str, Curve], ...] = ()  # the user's functions among them
    straight: bool = False  # whether they are `continued` past the evidence's warming

    @property
    def sectors(self) -> tuple[str, ...]:
        return ("aggregate",)

    @property
    def has_own_code(self) -> bool:
        return bool(self.own)

    def bind(self, setting: Setting) -> Damage:
        curves = [(BUILT_IN | dict(self.own))[form] for form in self.forms]
        curve = partial(chosen_curve, curves, setting.p)
        if self.straight:
            curve = partial(continued, curve, last=setting.c.warming_limit)

        def step(now: Conditions, *_: Named) -> Outcome:
            relative = vulnerability(setting.c.income_elasticity, now.society, setting.observed)
            loss_pct = curve(now.weather.warming)
            loss = national_loss(within_gdp(loss_pct), relative, now.society.income)
            beyond_cap = abs(loss_pct) * pt.maximum(relative, 1) - 100
            return Outcome({"aggregate": loss}, beyond_cap=beyond_cap)

        return Damage({}, step)
