"""Death and illness in money, for every sector that harms health."""

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Society
from bayes_fund.dynamics.graph import Named, Tensor, Tensors


def willingness_to_pay(
    society: Society, value: Tensor, reference_income: Tensor, elasticity: Tensor
) -> Tensor:
    """Billion US$, from `value` US$ at an income of `reference_income` US$ a head. FUND 3.9.

    It follows income in the dollars of the result, and is returned in those of `society`.
    """
    restated = pt.exp(
        (elasticity - 1) * pt.log(pt.as_tensor(society.stated_per_dollar, dtype="float64"))
    )
    return (1e-9 * value * restated) * society.richer_than(reference_income, elasticity)


def life_value(p: Named, society: Society) -> Tensor:
    """Billion US$ for a statistical life. FUND 3.9."""
    reference, elasticity = p.value_of_life_reference_income, p.value_of_life_income_elasticity
    return willingness_to_pay(society, p.value_of_life, reference, elasticity)


def illness_value(p: Named, society: Society) -> Tensor:
    """Billion US$ for a year of illness. FUND 3.9."""
    reference = p.value_of_illness_reference_income
    elasticity = p.value_of_illness_income_elasticity
    return willingness_to_pay(society, p.value_of_illness, reference, elasticity)


def at_risk(
    p: Named, society: Society, cause: str, people: Tensor, illness_years: Tensor = None
) -> Tensors:
    """Two exposures, people and their value, so that both deaths and money add up by region.

    `illness_years` is the illness that comes with each death.
    """
    value = life_value(p, society)
    if illness_years is not None:
        value += illness_years * illness_value(p, society)
    return {f"{cause}_people": people, f"{cause}_value": people * value}


def toll(exposed: Named, responses: Tensors) -> tuple[Tensors, Tensors]:
    """Deaths and their cost (billion US$), by cause, from each cause's response to the climate."""
    deaths, costs = (
        {
            cause: response * exposed.tensors[f"{cause}_{kind}"]
            for cause, response in responses.items()
        }
        for kind in ("people", "value")
    )
    return deaths, costs
