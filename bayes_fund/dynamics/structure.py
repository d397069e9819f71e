"""The contract between inputs and equations: what shapes the graph, and how arrays are named.

Everything that is not here is a run-time input, so changing it never needs a new compilation.
"""

from dataclasses import dataclass

# Raise this with any change to `dynamics/climate` or the likelihood that alters a calibration.
CLIMATE_EQUATIONS_VERSION = 1


class Layout:
    """Prefixes of the graph's input names."""

    PARAMETER = "parameter/"  # (draw or 1, place or 1)
    CONSTANT = "constant/"
    YEARLY = "yearly/"  # leading axis: the years of the projection
    HISTORY = "history/"  # leading axis: 1751 to 2017


@dataclass(frozen=True)
class RuleShape:
    chained: bool  # FUND's yearly chain, rather than a ratio of marginal utilities
    pooled_growth: bool = False  # follows a group's income per head rather than the place's own
    pooled_anchor: bool = False  # is stated in a group's dollars rather than the place's own


@dataclass(frozen=True)
class Structure:
    national: bool
    climate_model: str
    forms: tuple[str, ...]  # aggregate damage functions; none for FUND's sectors
    rules: tuple[RuleShape, ...]
    draws: int
    regional_warming: bool  # sectors feel their region's warming, not the world's
