"""Warnings for numbers that are allowed, but were probably meant on another scale."""

from collections.abc import Iterable, Mapping

import numpy as np

from bayes_fund.inputs.discount import Rule
from bayes_fund.inputs.distributions import Distribution
from bayes_fund.inputs.priors import Parameter, Parameters

# Studies of climate change use a time preference of 0 to 3%, and seldom up to 5%. Development banks
# have appraised projects at constant rates of up to 12%.
HIGHEST_TIME_PREFERENCE, HIGHEST_CONSTANT_RATE = 0.05, 0.12
TAIL = 1e-4  # a value is outside a prior if it leaves less than this beyond it
# A value outside is also far if it is this many times as large or as small as the prior's median.
FAR_FROM_PRIOR, FAR_FROM_CONSTANT = 3, 5
WIDER = 10  # a new prior is far wider if its 90% interval reaches this many times as far


def about_rates(rules: Iterable[Rule]) -> list[str]:
    found = []
    for rule in rules:
        rate, what, highest = rule.time_preference, "time preference", HIGHEST_TIME_PREFERENCE
        if not rule.shape.chained:
            rate = float(np.expm1(rate))  # it is kept as a continuous rate
        if not rule.risk_aversion:
            what, highest = "discount rate", HIGHEST_CONSTANT_RATE
        if round(rate, 9) > highest:
            found.append(
                f"A {what} of {rate:.6g} is read as {100 * rate:.6g}% a year, far above those that "
                f"studies use, and makes the cost far smaller. For {rate:.6g}%, write {rate / 100:.6g}."
            )
    return found


def _quantile(prior: Distribution, level: float) -> np.ndarray:
    return prior.quantile(np.full(prior["lower"].shape, level))


def _furthest(values: np.ndarray, old: Distribution) -> float | None:
    """The value that is most out of scale, if any is. The places of `old` count as one range.

    Zero has no scale: it is how an effect is switched off.
    """
    sizes = abs(_quantile(old, 0.5))
    lowest, highest = _quantile(old, TAIL).min(), _quantile(old, 1 - TAIL).max()
    if lowest == highest == 0:
        return None
    factor = FAR_FROM_CONSTANT if old.kind == "fixed" else FAR_FROM_PRIOR
    outside = values[((values < lowest) | (values > highest)) & (values != 0)]
    large = outside[abs(outside) > factor * sizes.max()]
    small = outside[abs(outside) < sizes.min() / factor]
    if len(large):
        return float(large[abs(large).argmax()])
    return float(small[abs(small).argmin()]) if len(small) else None


def _usual(old: Parameter) -> str:
    medians = _quantile(old.prior, 0.5)
    size = f"{medians.min():.3g}"
    if medians.max() > medians.min():
        size += f" to {medians.max():.3g}"
    what = "the value" if old.prior.kind == "fixed" else "the prior"
    verb = "which is" if old.prior.kind == "fixed" else "whose median is"
    return f"{what} that it replaces, {verb} {size} (unit: {old.unit})"


def _reach(prior: Distribution) -> float:
    return float(max(abs(_quantile(prior, level)).max() for level in (0.05, 0.95)))


def _about_prior(old: Parameter, new: Distribution) -> str | None:
    median = _furthest(np.atleast_1d(_quantile(new, 0.5)), old.prior)
    if median is not None:
        text = f"The prior of {old.name} has a median of {median:.3g}, far outside {_usual(old)}."
    elif _reach(new) > WIDER * _reach(old.prior) > 0:
        text = (
            f"The prior of {old.name} has a median of {np.median(_quantile(new, 0.5)):.3g}, but its "
            f"90% interval reaches {_reach(new):.3g} in size, far outside {_usual(old)}."
        )
    else:
        return None
    if new.kind == "lognormal":
        return f"{text} A lognormal's mu and sigma are those of the logarithm: mu = ln(median)."
    return f"{text} Check its scale."


def about_priors(before: Parameters, after: Parameters, names: Iterable[str]) -> list[str]:
    texts = (_about_prior(before[name], after[name].prior) for name in names)
    return [text for text in texts if text]


def about_settings(parameters: Parameters, settings: Mapping[str, float]) -> list[str]:
    """`settings` are by "name" or "name[place]"."""
    found = []
    for target, value in settings.items():
        old = parameters[target.partition("[")[0]]
        if _furthest(np.array([value]), old.prior) is not None:
            found.append(
                f"{target} is set to {value:g}, far outside {_usual(old)}. Check its scale."
            )
    return found
