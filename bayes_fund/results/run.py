"""The result of `run`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import effects, liability
from bayes_fund.analysis.run import Groups, Names, RunTables
from bayes_fund.engine.replay import replay
from bayes_fund.errors import InputError, warn
from bayes_fund.readers.places import WORLD
from bayes_fund.report import printing
from bayes_fund.report.text import render
from bayes_fund.results.base import StoredResult

if TYPE_CHECKING:
    from bayes_fund.report.pages import Page


class Result(RunTables, StoredResult, kind="run"):
    """Draws of each country's social cost. Arrays are raw; tables apply the run's bound."""

    def _page(self) -> "Page":
        from bayes_fund.report.run import RUN

        return RUN

    def _figures(self) -> "Page":
        from bayes_fund.report.run_figures import FIGURES

        return replace(self._page(), figures=FIGURES)

    def _printed(self) -> list[str]:
        return printing.run(self)

    def _summary_text(self, output: str, countries: list[str], **of_a_run: Any) -> str:
        places = countries or None, of_a_run["groups"] or None
        if of_a_run["liability"]:
            if of_a_run["certainty_equivalent"]:
                raise InputError("Give --liability or --certainty-equivalent, not both.")
            rows = self.liability(*places)
            return printing.liabilities(self, rows) if output == "table" else render(rows, output)
        rows = self.summary(*places)
        if of_a_run["certainty_equivalent"]:
            self._needs_draws("A certainty equivalent")
        if any(places):
            self._warn_of_places(*places)
        if output == "table":
            return f"{printing.heading(self)}\n{printing.costs(self, rows, of_a_run['certainty_equivalent'])}"
        return render(rows, output)

    def _warn_of_places(self, countries: Names | None, groups: Groups | None) -> None:
        """The run's own warnings speak of the world's figure alone."""
        members = self._members(countries, groups)
        for code in (code for code in members if code != WORLD):
            figure = f"the figure of {self._places.name(code)}"
            for message in effects.warning({code: self._effects(members[code])}, figure):
                warn(message)

    def liability(
        self, countries: Names | None = None, groups: Groups | None = None
    ) -> pd.DataFrame:
        """The harm that a year's emissions do to others, less the harm suffered from theirs, in US$.

        It is taken within each draw. A positive figure owes. Unless the run was given its own
        `discount`, every country's harm is discounted by the world's growth; the column `discount`
        has the rules. That needs the draws to be run again, which takes a few seconds.
        """
        return liability.table(self, self._members(countries, groups))

    def trajectories(self, draw: int | None = None) -> xr.Dataset:
        """Every variable by year and country, for one draw or, by default, the best guess."""
        count = self.nscc.sizes["draw"]
        if draw is not None and not (isinstance(draw, int | np.integer) and 0 <= draw < count):
            raise InputError(f"There is no draw {draw!r}: this result has draws 0 to {count - 1}.")
        at = {"chain": 0, "draw": draw}
        drawn = None if draw is None else self.tree[self._sampled].to_dataset().isel(at)
        paths = replay(self.tree, drawn)
        stored = self.best_guess if draw is None else self.nscc.isel(at)
        again = xr.dot(
            paths["marginal_damage"].sum("sector", skipna=False),
            paths["discount_factor"],
            dim="year",
        )
        again = again.transpose("country", "emission_year", "discount").to_numpy()
        scale = np.abs(stored.to_numpy()).max(initial=0, where=np.isfinite(stored.to_numpy()))
        if not np.allclose(again, stored, rtol=1e-4, atol=1e-6 * scale, equal_nan=True):
            warn(
                "This replay differs from the stored result: the equations or data have changed since."
            )
        return paths

    def __repr__(self) -> str:
        config = self.config
        size = "best guess" if config["best_guess"] else f"{config['draws']:,} draws"
        return f"<bayes_fund.Result: {config['model']}, {size}, {self.unit}>"
