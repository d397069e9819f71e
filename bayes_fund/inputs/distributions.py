"""The distributions that a prior can have: their checks, modes and quantile functions."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayes_fund.errors import InputError

ARGUMENTS = {
    "fixed": ("value",),
    "normal": ("mu", "sigma"),
    "lognormal": ("mu", "sigma"),
    "gamma": ("shape", "scale"),
    "triangular": ("lower", "mode", "upper"),
    "uniform": ("lower", "upper"),
}
BOUNDS = ("lower", "upper")


@dataclass(frozen=True)
class Distribution:
    """Every argument has the parameter's shape. `lower` and `upper` are always there."""

    kind: str
    arguments: Mapping[str, np.ndarray]

    @classmethod
    def of(
        cls, kind: str, given: Mapping[str, np.ndarray], shape: tuple[int, ...]
    ) -> "Distribution":
        if missing := [key for key in ARGUMENTS[kind] if key not in given]:
            raise InputError(f"a {kind} distribution needs {' and '.join(missing)}")
        arguments: dict[str, np.ndarray | float] = {"lower": -np.inf, "upper": np.inf, **given}
        if kind in ("gamma", "lognormal"):
            arguments["lower"] = np.maximum(arguments["lower"], 0.0)
        made = cls(kind, {key: np.broadcast_to(x, shape) for key, x in arguments.items()})
        made.check()
        return made

    def __getitem__(self, key: str) -> np.ndarray:
        return self.arguments[key]

    def take(self, index: np.ndarray) -> "Distribution":
        return Distribution(self.kind, {key: x[index] for key, x in self.arguments.items()})

    def check(self) -> None:
        for key, x in self.arguments.items():
            if np.isnan(x).any() or (key in ARGUMENTS[self.kind] and np.isinf(x).any()):
                raise InputError(f"{key} must be a finite number, for every region if it has any")
        for key in {"sigma", "shape", "scale"} & set(self.arguments):
            may_be_zero = self.kind == "normal" and self[key].any()
            if (self[key] < 0).any() or not (may_be_zero or self[key].all()):
                raise InputError(
                    f'{key} must be above 0; use distribution = "fixed" for a constant'
                )
        if (self["lower"] >= self["upper"]).any():
            raise InputError("lower must be below upper")
        if self.kind != "fixed":
            self._check_finite()
        centre = self.mode()
        if ((centre < self["lower"]) | (centre > self["upper"])).any():
            raise InputError(
                f"its best guess lies outside its bounds, {self['lower'].max():g} to "
                f"{self['upper'].min():g}; give lower and upper to change them"
            )

    def _check_finite(self) -> None:
        with np.errstate(all="ignore"):
            extremes = [self.quantile(np.full(self["lower"].shape, u)) for u in (1e-12, 1 - 1e-12)]
            overflows = np.isinf([*extremes, self.mode()]).any()
        if overflows and self.kind == "lognormal":
            raise InputError(
                "its values overflow. A lognormal's mu and sigma are those of the logarithm: "
                "mu = ln(median)"
            )
        if overflows:
            raise InputError("its values overflow. Check their scale")

    def mode(self) -> np.ndarray:
        """The best guess. That of a uniform distribution is its middle."""
        if "best_guess" in self.arguments:
            return self["best_guess"]
        match self.kind:
            case "lognormal":
                return np.exp(self["mu"] - self["sigma"] ** 2)
            case "gamma":
                return np.maximum(self["shape"] - 1, 0) * self["scale"]
            case "uniform":
                return (self["lower"] + self["upper"]) / 2
        return self[{"fixed": "value", "normal": "mu", "triangular": "mode"}[self.kind]]

    def quantile(self, u: np.ndarray) -> np.ndarray:
        """The inverse of the distribution function, truncation included."""
        lower, upper = self["lower"], self["upper"]
        match self.kind:
            case "fixed":
                return np.broadcast_to(self["value"], u.shape)
            case "normal":
                x = self._normal(u, lower, upper)
            case "lognormal":
                with np.errstate(divide="ignore"):
                    x = np.exp(self._normal(u, np.log(lower), np.log(upper)))
            case "gamma":
                a, b = (special.gammainc(self["shape"], y / self["scale"]) for y in (lower, upper))
                x = self["scale"] * special.gammaincinv(self["shape"], a + u * (b - a))
            case "uniform":
                x = lower + u * (upper - lower)
            case _:
                width, rising = upper - lower, self["mode"] - lower
                x = np.where(
                    u * width < rising,
                    lower + np.sqrt(u * width * rising),
                    upper - np.sqrt((1 - u) * width * (width - rising)),
                )
        return np.clip(x, lower, upper)

    def _normal(self, u: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        mu, sigma = self["mu"], self["sigma"]
        a, b = (special.ndtr((x - mu) / np.where(sigma > 0, sigma, 1)) for x in (lower, upper))
        return mu + sigma * special.ndtri(a + u * (b - a))

    def __str__(self) -> str:
        def shown(x: np.ndarray) -> str:
            return f"{x.flat[0]:.4g}" if x.min() == x.max() else f"{x.min():.3g}..{x.max():.3g}"

        keys = dict.fromkeys((*ARGUMENTS[self.kind], *(BOUNDS if self.kind != "fixed" else ())))
        parts = (f"{key}={shown(self[key])}" for key in keys if np.isfinite(self[key]).any())
        return f"{self.kind}({', '.join(parts)})"
