"""The exact posterior under the normal likelihood, with no sampling.

Given a form's shape parameters and the spread between studies, the model is a conjugate regression.
Those two are summed over a grid. Arrays lead with (shape, spread).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import pymc as pm
from scipy.special import gammaln, logsumexp, softmax, stdtrit

from bayes_fund.inference.damages.damage_models import PLAIN, coefficients, curve_values, evaluate
from bayes_fund.inference.damages.scatter import NOISE_SCALE, NOISE_SHAPE, Pooling, Scatter
from bayes_fund.inputs.registry import DamageForm

QUADRATURE_POINTS = 3000
COLLINEAR = 1e-13  # the determinant of the columns' correlations, below which they cannot be fitted
GOLDEN = (5**0.5 - 1) / 2


def shape_quantiles(form: DamageForm, count: int) -> dict[str, np.ndarray] | None:
    """Equally likely values of its shape parameter; None if one quadrature is not enough."""
    if len(form.priors) > 1:
        return None
    middles = (np.arange(count) + 0.5) / count
    try:
        return {name: evaluate(pm.icdf(prior, middles)) for name, prior in form.priors.items()}
    except NotImplementedError:
        return None


@dataclass(frozen=True)
class Design:
    """A form at some levels of warming: `offset` + `columns` @ its coefficients."""

    offset: np.ndarray  # by (shape, level)
    columns: np.ndarray  # by (shape, level, coefficient)

    @classmethod
    def of(cls, form: DamageForm, warming: np.ndarray, shapes: int) -> Self:
        """Where the shape parameters have no quadrature, draws of their priors stand in."""
        shape = shape_quantiles(form, shapes)
        if shape is None:
            drawn = pm.draw(list(form.priors.values()), 4 * shapes, random_seed=0, mode=PLAIN)
            shape = dict(zip(form.priors, np.atleast_2d(drawn), strict=True))
        size = (max(map(len, shape.values()), default=1), len(warming))
        zeros = dict.fromkeys(coefficients(form), 0.0)
        fixed = {name: x[:, None] for name, x in shape.items()} | zeros
        offset = np.broadcast_to(curve_values(form.curve, warming, fixed), size)
        columns = np.empty((*size, len(zeros)))
        for k, name in enumerate(zeros):
            columns[..., k] = curve_values(form.curve, warming, fixed | {name: 1.0}) - offset
        return cls(offset, columns)

    def at(self, levels: np.ndarray) -> "Design":
        return Design(self.offset[:, levels], self.columns[:, levels])


def _products(values: np.ndarray, scatter: Scatter, spreads: np.ndarray) -> np.ndarray:
    """Vᵀ R⁻¹ V for `values` by (shape, estimate, column), where σ² R is the covariance."""
    scaled = values / scatter.scale[:, None]
    products = np.repeat((scaled.mT @ scaled)[:, None], len(spreads), axis=1)
    if scatter.pooled:
        sizes = scatter.sizes
        in_order = scaled[:, np.argsort(scatter.study, kind="stable")]
        sums = np.add.reduceat(in_order, sizes.cumsum() - sizes, axis=1)
        for size in np.unique(sizes):  # Sherman and Morrison's formula, for each study
            alike, shared = sums[:, sizes == size], spreads**2 / (1 + size * spreads**2)
            products -= shared[:, None, None] * (alike.mT @ alike)[:, None]
    return np.asarray(products)


@dataclass(frozen=True)
class LeastSquares:
    """Generalised least squares at each point of the grid."""

    count: int  # of estimates
    spreads: np.ndarray
    solution: np.ndarray
    inverse: np.ndarray  # (Xᵀ R⁻¹ X)⁻¹
    explained: np.ndarray  # the sums of squares
    total: np.ndarray
    log_constant: np.ndarray  # the prior over √|R|; −∞ where the columns cannot be told apart

    @classmethod
    def of(cls, design: Design, loss: np.ndarray, scatter: Scatter) -> Self:
        spreads, log_prior = scatter.spreads()
        values = np.concatenate([design.columns, (loss - design.offset)[..., None]], axis=-1)
        products = _products(values, scatter, spreads)
        gram, along = products[..., :-1, :-1], products[..., :-1, -1]
        with np.errstate(invalid="ignore", divide="ignore"):
            lengths = np.sqrt(np.diagonal(gram, axis1=-2, axis2=-1))
            units = lengths[..., None] * lengths[..., None, :]
            usable = np.linalg.det(gram / units) > COLLINEAR
        units = np.where(usable[..., None, None], units, 1.0)
        correlations = np.where(usable[..., None, None], gram / units, np.eye(gram.shape[-1]))
        inverse = np.linalg.inv(correlations) / units * usable[..., None, None]
        solution = (inverse @ along[..., None])[..., 0]
        log_root = np.log(scatter.scale).sum()
        log_root += np.log1p(scatter.sizes * spreads[:, None] ** 2).sum(axis=1) / 2
        constant = np.where(usable, log_prior - math.log(len(values)) - log_root, -np.inf)
        explained = (solution * along).sum(axis=-1)
        return cls(
            len(loss), spreads, solution, inverse, explained, products[..., -1, -1], constant
        )

    def noise(self, g: float) -> tuple[float, np.ndarray]:
        """The shape and scale of the posterior of σ²."""
        squares = self.total - g / (1 + g) * self.explained
        return NOISE_SHAPE + self.count / 2, NOISE_SCALE + squares / 2

    def log_joint(self, g: float) -> np.ndarray:
        """Of the estimates and each point of the grid."""
        shape, scale = self.noise(g)
        prior = NOISE_SHAPE * math.log(NOISE_SCALE) - gammaln(NOISE_SHAPE)
        penalty = self.solution.shape[-1] * math.log1p(g) + self.count * math.log(2 * math.pi)
        return np.asarray(
            self.log_constant + prior - penalty / 2 + gammaln(shape) - shape * np.log(scale)
        )


def exact_log_evidence(
    form: DamageForm, data: pd.DataFrame, g: np.ndarray, pooling: Pooling = "none"
) -> np.ndarray | None:
    """For each `g`. None if the form has no quadrature, and NaN if the estimates cannot fit it."""
    if shape_quantiles(form, 1) is None:
        return None
    design = Design.of(form, data.warming_c.to_numpy(float), QUADRATURE_POINTS)
    fit = LeastSquares.of(design, data.loss_pct.to_numpy(float), Scatter.of(data, pooling))
    if not np.isfinite(fit.log_constant).all():
        return np.full(len(g), np.nan)
    return np.array([logsumexp(fit.log_joint(x)) for x in g])


@dataclass(frozen=True)
class Average:
    """The posterior over all forms, which have equal odds, with the default prior width."""

    fits: Sequence[LeastSquares]

    @classmethod
    def of(cls, designs: Sequence[Design], loss: np.ndarray, scatter: Scatter) -> Self:
        return cls([LeastSquares.of(design, loss, scatter) for design in designs])

    @property
    def log_evidence(self) -> float:
        each = [logsumexp(fit.log_joint(fit.count)) for fit in self.fits]
        return float(logsumexp(each) - math.log(len(each)))

    def draws(
        self, designs: Sequence[Design], count: int, scale: np.ndarray | float = 0.0
    ) -> np.ndarray:
        """Evenly spread draws of the curve, by (draw, level) of `designs`.

        With the `scale` of estimates, they are draws of what a new study would find.
        """
        g = float(self.fits[0].count)
        shrink, joints = g / (1 + g), [fit.log_joint(g) for fit in self.fits]
        below = softmax(np.concatenate([x.ravel() for x in joints])).cumsum()
        middles = (np.arange(count) + 0.5) / count
        picked = np.searchsorted(below, middles * below[-1])
        centres, variances, start = [], [], 0
        for fit, design, joint in zip(self.fits, designs, joints, strict=True):
            own = picked[(picked >= start) & (picked < start + joint.size)] - start
            at = np.unravel_index(own, joint.shape)
            columns, (noise_shape, noise_scale) = design.columns[at[0]], fit.noise(g)
            fitted = (columns * fit.solution[at][:, None]).sum(axis=-1)
            of_curve = shrink * (columns @ fit.inverse[at] * columns).sum(axis=-1)
            of_study = scale**2 * (1 + fit.spreads[at[1], None] ** 2)
            centres.append(design.offset[at[0]] + shrink * fitted)
            variances.append(noise_scale[at][:, None] / noise_shape * (of_curve + of_study))
            start += joint.size
        # Each point of the grid gives Student's t. Golden steps pair the points with its quantiles.
        order = (np.arange(count) * GOLDEN % 1).argsort().argsort()
        errors = stdtrit(2 * noise_shape, middles)[order, None]
        return np.asarray(np.concatenate(centres) + np.sqrt(np.concatenate(variances)) * errors)
