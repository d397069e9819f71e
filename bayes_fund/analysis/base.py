"""What all results share: one tree, tables derived from it, a report and figures."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd
import xarray as xr

from bayes_fund.analysis.formats import to_csv
from bayes_fund.errors import InputError
from bayes_fund.readers.places import WORLD, Places, places_named
from bayes_fund.storage.stored import RESULT, described
from bayes_fund.storage.workspace import workspace

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class StoredResult:
    """The base of every result."""

    _kind: ClassVar[str]

    def __init__(self, tree: xr.DataTree) -> None:
        self.tree = tree

    def __repr__(self) -> str:
        return f"<bayes_fund.{type(self).__name__}: see summary(), figure() and report()>"

    @property
    def config(self) -> dict[str, Any]:
        """The options that made it."""
        return dict(described(self.tree, "config"))

    @property
    def warnings(self) -> list[str]:
        """Reasons to read its numbers with care."""
        return list(described(self.tree, "warnings"))

    def _tables(self) -> dict[str, pd.DataFrame]:
        """By file name."""
        return {}

    def _write_companions(self, folder: Path, report: bool) -> None:
        for name, table in self._tables().items():
            (folder / name).write_text(to_csv(table), encoding="utf-8", newline="")
        if report:
            self.report(folder / "report.html")

    def _write(self, folder: Path, report: bool) -> None:
        self.tree.to_netcdf(folder / RESULT, engine="h5netcdf")
        self._write_companions(folder, report)

    def save(
        self, out: str | os.PathLike[str], *, force: bool = False, report: bool = True
    ) -> None:
        """Write `result.nc`, the CSV files and the report. Only `force` replaces a result."""
        with workspace(Path(out), force) as space:
            space.require_space(self.tree.nbytes)
            with space.publishing() as folder:
                self._write(folder, report)

    # `report` lies downstream of `analysis`. These two conveniences are the only calls into it.
    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the report, as one HTML file that works offline."""
        from bayes_fund.report.pages import write_page

        write_page(self, Path(path))

    def figure(self, name: str, **options: Any) -> "Figure":
        """A Matplotlib figure, for `.savefig("name.pdf")`. An unknown name lists the known ones."""
        from bayes_fund.report.figures import draw

        return draw(self, name, **options)


class SimulatedResult(StoredResult):
    """The base of the results that come from running the model."""

    @property
    def unit(self) -> str:
        """Such as "2020 US$/tCO2"."""
        return str(self.tree.attrs["unit"])

    @property
    def _places(self) -> Places:
        return places_named(self.config["places"])

    @property
    def _interventions(self) -> dict[str, float]:
        return dict(described(self.tree, "interventions"))

    def _code(self, name: str) -> str:
        """Of one place or the world."""
        code = self._places.find(name)
        if code not in (WORLD, *self._places.codes):
            raise InputError(f"'{name}' is a group. Name one country, or the world.")
        return code
