"""What the tables of all results share: one stored tree, from which they are derived."""

from typing import Any

import pandas as pd
import xarray as xr

from bayes_fund.analysis import worlds
from bayes_fund.errors import InputError
from bayes_fund.readers.places import WORLD, Places, places_named
from bayes_fund.storage.stored import described


class Tables:
    def __init__(self, tree: xr.DataTree) -> None:
        self.tree = tree

    @property
    def config(self) -> dict[str, Any]:
        """The options that made it."""
        return dict(described(self.tree, "config"))

    @property
    def warnings(self) -> list[str]:
        """Reasons to read its numbers with care."""
        return list(described(self.tree, "warnings"))

    def summary(self) -> pd.DataFrame:
        raise NotImplementedError

    def _tables(self) -> dict[str, pd.DataFrame]:
        """By file name."""
        return {}


class SimulatedTables(Tables):
    """Of the results that come from running the model."""

    @property
    def unit(self) -> str:
        """Such as "2020 US$/tCO2"."""
        return str(self.tree.attrs["unit"])

    @property
    def _median_warming(self) -> float:
        return float(self.tree.attrs.get(worlds.MEDIAN_WARMING, "nan"))

    @property
    def _world(self) -> str:
        """A sentence for the headline: how much climate policy there is, and how warm it gets."""
        return worlds.in_words(self.config, self._median_warming)

    @property
    def _places(self) -> Places:
        return places_named(self.config["places"])

    @property
    def _scrambles(self) -> int:
        return scrambles_of(self.config)

    @property
    def _interventions(self) -> dict[str, float]:
        return dict(described(self.tree, "interventions"))

    def _code(self, name: str) -> str:
        """Of one place or the world."""
        code = self._places.find(name)
        if code not in (WORLD, *self._places.codes):
            raise InputError(f"'{name}' is a group. Name one country, or the world.")
        return code


def scrambles_of(config: dict[str, Any]) -> int:
    """How many independent sets of Sobol' points the draws take turns in; 0 for independent draws."""
    return int(config["scrambles"]) if config.get("sampling") == "sobol" else 0
