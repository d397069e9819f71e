"""The model in PyMC, and what users can add to it."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

from bayes_fund.inputs.experiment import prepare
from bayes_fund.jobs.common import repeat
from bayes_fund.jobs.keywords import ModelOptions

if TYPE_CHECKING:
    import pymc as pm


def build_model(**options: Unpack[ModelOptions]) -> "pm.Model":
    """The joint `pymc.Model`, in which "nscc" (country, year, discount) is a Deterministic.

    "nscc" runs on the engine's compiled code under any backend, and has gradients.
    """
    from bayes_fund.inference.joint import joint_model

    experiment = prepare(options)
    repeat(experiment.warnings)
    return joint_model(experiment)


def register_damage_form(
    name: str, function: Callable[..., Any], priors: Mapping[str, Any] | None = None
) -> None:
    """Add a form to those that `fit_damages` averages.

    `function(warming, ...)` gives the loss in % of GDP, in PyTensor arithmetic. `priors` holds a
    `pm.X.dist(...)` for any of its parameters. It must be linear in the others, which get the same
    prior as the built-in forms' coefficients:

    >>> register_damage_form("power", lambda t, a, b: a * abs(t) ** b, {"b": pm.Uniform.dist(1, 4)})
    """
    from bayes_fund.inference.damages.damage_models import register

    register(name, function, priors or {})


def register_sector(
    name: str,
    function: Callable[..., Any],
    priors: Mapping[str, Any] | None = None,
    *,
    replaces: str | Iterable[str] = (),
    market: bool = False,
) -> None:
    """Add a sector to this process's runs whose damages come by sector.

    `function(now, ...)` gives a year's loss in % of GDP, in PyTensor arithmetic. `now` has `year`,
    `warming` (°C), `sea_level` (m), `co2` (ppm), `income_per_head` (1995 US$) and `population`
    (million). Each further argument needs a prior: a number, a `pm.X.dist(...)`, or a table as in
    a priors file. Its parameter is named `<name>_<argument>`.

    >>> register_sector("labour", lambda now, a: a * now.warming, {"a": pm.Normal.dist(0.2, 0.05)})

    `replaces` names the built-in sectors that it stands for, or is "all". A `market` loss also
    lowers investment.
    """
    from bayes_fund.inference.variables import as_entry
    from bayes_fund.inputs import sectors

    entries = {key: as_entry(key, prior) for key, prior in (priors or {}).items()}
    replaced = [replaces] if isinstance(replaces, str) else replaces
    sectors.register(name, function, entries, replaced, market)
