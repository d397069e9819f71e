"""The model in PyMC, and what users can add to it."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Unpack

from bayes_fund.inputs.experiment import prepare
from bayes_fund.jobs.catalogue import documented
from bayes_fund.jobs.common import repeat
from bayes_fund.jobs.keywords import ModelKeywords

if TYPE_CHECKING:
    import pymc as pm


@documented
def build_model(**options: Unpack[ModelKeywords]) -> "pm.Model":
    """Build the model of `run` in PyMC.

    The cost runs on the engine's compiled code under any backend, and has gradients.

    Returns
    -------
    pymc.Model
        Its Deterministics "nscc" (by country, year and discount) and "nscc_world" are the costs, in
        US$ of `price_year` per tonne of `gas`.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> import pymc as pm
    >>> model = bf.build_model(year=2030, discount="ramsey:0.03,1")
    >>> hot = pm.do(model, {"climate_sensitivity": 4.5})
    >>> hot.named_vars_to_dims["nscc"]
    ('country', 'year', 'discount')
    """
    from bayes_fund.inference.joint import joint_model

    experiment = prepare(options)
    repeat(experiment.warnings)
    return joint_model(experiment)


def register_damage_form(
    name: str, function: Callable[..., Any], priors: Mapping[str, Any] | None = None
) -> None:
    """Add a form to those that `fit_damages` averages, for as long as this process lasts.

    Parameters
    ----------
    name
        The form's name, for `fit_damages(forms=...)`.
    function
        `function(warming, ...)` gives the loss in % of GDP for warming in °C, in PyTensor
        arithmetic. Its further arguments are the form's parameters.
    priors
        A `pm.X.dist(...)` for any of those parameters. The function must be linear in the others,
        which get the same prior as the built-in forms' coefficients.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> import pymc as pm
    >>> def power(warming, a, b):
    ...     return a * abs(warming) ** b
    >>> bf.register_damage_form("power", power, {"b": pm.Uniform.dist(1, 4)})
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

    Parameters
    ----------
    name
        The sector's name in every table.
    function
        `function(now, ...)` gives a year's loss in % of GDP, in PyTensor arithmetic. It sees one
        draw, with the countries as its only axis. `now` has `year`, `warming` (°C), `sea_level` (m),
        `co2` (ppm), `income_per_head` (1995 US$) and `population` (million).
    priors
        For each further argument: a number, a `pm.X.dist(...)`, or a table as in a priors file.
        Its parameter is named `<name>_<argument>`.
    replaces
        The built-in sectors that it stands for, or "all".
    market
        Whether the loss also lowers investment.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> import pymc as pm
    >>> def wildfire(now, slope):
    ...     return slope * now.warming
    >>> bf.register_sector("wildfire", wildfire, {"slope": pm.Normal.dist(0.02, 0.005)})
    """
    from bayes_fund.inference.variables import as_entry
    from bayes_fund.inputs import sectors

    entries = {key: as_entry(key, prior) for key, prior in (priors or {}).items()}
    replaced = [replaces] if isinstance(replaces, str) else replaces
    sectors.register(name, function, entries, replaced, market)
