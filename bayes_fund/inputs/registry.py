"""The damage forms that users have added."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from bayes_fund.dynamics.damages.curves import BUILT_IN
from bayes_fund.errors import InputError


@dataclass(frozen=True)
class DamageForm:
    """A curve, and priors for some of its parameters. It must be linear in the others."""

    name: str
    curve: Callable[..., Any]
    priors: Mapping[str, Any]  # unnamed PyMC distributions
    warnings: tuple[str, ...] = ()  # that every run with it gives


ADDED: dict[str, DamageForm] = {}


def custom_curves(forms: Iterable[str]) -> dict[str, Callable[..., Any]]:
    """The users' own functions among `forms`. A stored fit holds their names, never their code."""
    names = [name for name in forms if name not in BUILT_IN]
    for name in names:
        if name not in ADDED:
            raise InputError(
                f"The damage fit includes the form '{name}', which is not built in. Use it from "
                f"Python, after calling bayes_fund.register_damage_form('{name}', ...) again."
            )
    return {name: ADDED[name].curve for name in names}
