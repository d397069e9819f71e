"""What each part of the model brings to an experiment.

The modules `climate`, `economy`, `abatement` and `damages` each have three functions:

- `settled(options)` checks that part's options, and returns them in their usual spelling, with any
  warnings;
- `load(options, sources)` returns its `Part`; `sources` has the user's tables, as paths or frames;
- `restore(options, tree)` returns it for a stored run, without any of the user's files or fits. The
  run's own parameter values will be supplied, so it needs no joints.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

type Sources = Mapping[str, Any]


@dataclass(frozen=True)
class Joint:
    """Parameters that are drawn together, as a row of a table."""

    name: str
    group: str
    columns: Mapping[str, np.ndarray]
    best_guess: Mapping[str, float]
    probabilities: np.ndarray
    # A figure per row that the cost rises with. Sobol' sampling spreads its draws evenly over it.
    order: np.ndarray | None = None
    conditioned: bool = True  # on data

    @classmethod
    def even(
        cls, name: str, group: str, columns: Mapping[str, np.ndarray], best: Mapping[str, float]
    ) -> "Joint":
        rows = len(next(iter(columns.values())))
        return cls(name, group, columns, best, np.full(rows, 1 / rows))

    def rows(self, u: np.ndarray, ordered: bool = False) -> np.ndarray:
        index = np.arange(len(self.probabilities))
        if ordered and self.order is not None:
            index = np.argsort(self.order, kind="stable")
        cumulative = self.probabilities[index].cumsum()
        at = np.searchsorted(cumulative, u * cumulative[-1], side="right")
        return index[at.clip(max=len(cumulative) - 1)]


@dataclass(frozen=True)
class Part[E]:
    equations: E
    constants: Mapping[str, Any] = field(default_factory=dict)
    yearly: Mapping[str, Any] = field(default_factory=dict)  # from the model's first year
    history: Mapping[str, Any] = field(default_factory=dict)  # 1751 to 2017
    joints: tuple[Joint, ...] = ()  # their columns replace the declared priors of those names
    fixed: Mapping[str, float] = field(default_factory=dict)  # what a fit held constant
    kept: Mapping[str, xr.DataArray] = field(default_factory=dict)  # stored in `constant_data`
    attributes: Mapping[str, Any] = field(default_factory=dict)  # stored on the result's root
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
