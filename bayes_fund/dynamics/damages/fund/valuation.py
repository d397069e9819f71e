"""Death and illness in money, for every sector that harms health."""

from bayes_fund.dynamics.conditions import Society
from bayes_fund.dynamics.graph import Named, Tensor, Tensors


def life_value(p: Named, society: Society) -> Tensor:
    """Billion US$ for a statistical life."""
    return (1e-9 * p.value_of_life) * society.richer_than(
        p.value_of_life_reference_income, p.value_of_life_income_elasticity
    )


def illness_value(p: Named, society: Society) -> Tensor:
    """Billion US$ for a year of illness."""
    return (1e-9 * p.value_of_illness) * society.richer_than(
        p.value_of_illness_reference_income, p.value_of_illness_income_elasticity
    )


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
    """Deaths and their cost, by cause, from each cause's response to the climate."""
    deaths, costs = (
        {
            cause: response * exposed.tensors[f"{cause}_{kind}"]
            for cause, response in responses.items()
        }
        for kind in ("people", "value")
    )
    return deaths, costs
