"""What all results share: they can be saved, shown and opened again."""

import importlib
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from bayes_fund.analysis.base import SimulatedTables, Tables
from bayes_fund.analysis.evidence import EvidenceTables
from bayes_fund.analysis.formats import to_csv
from bayes_fund.analysis.run import RunTables
from bayes_fund.errors import InputError
from bayes_fund.report import notebook
from bayes_fund.report.text import render
from bayes_fund.storage import netcdf
from bayes_fund.storage.stored import RESULT, open_result
from bayes_fund.storage.workspace import Workspace, workspace

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from bayes_fund.report.pages import Page

HEADROOM = 8 * 2**20  # bytes of disk, for the tables and the report
_KINDS: dict[str, type["StoredResult"]] = {}


class StoredResult(Tables):
    """The base of every result. A subclass names its kind: `class X(..., kind="x")`."""

    _kind: ClassVar[str]

    def __init_subclass__(cls, kind: str | None = None) -> None:
        if kind:
            cls._kind, _KINDS[kind] = kind, cls

    def __repr__(self) -> str:
        return f"<bayes_fund.{type(self).__name__}: see summary(), figure() and report()>"

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        lines = [self.config.get("title") or ""]
        if isinstance(self, SimulatedTables):
            lines += [f"In {self.unit}.", self._world]
        title = f"bayes_fund.{type(self).__name__}"
        return notebook.as_html(title, [x for x in lines if x], self._listed())

    def _page(self) -> "Page":
        """Imported in here, since Matplotlib is slow to load."""
        raise NotImplementedError

    def _figures(self) -> "Page":
        """The page, with every figure that `figure` can draw."""
        return self._page()

    def _printed(self) -> list[str]:
        """The paragraphs that its command prints."""
        raise NotImplementedError

    def _listed(self) -> pd.DataFrame:
        """The table that `bayes-fund summary` prints."""
        return self.summary()

    def _summary_text(self, output: str, countries: list[str], **of_a_run: Any) -> str:
        rows = self._listed()
        by_place = isinstance(self, SimulatedTables) and "code" in rows
        if any(of_a_run.values()) or (countries and not by_place):
            raise InputError(
                "--country, --group, --certainty-equivalent and --liability need the result of `run`."
            )
        if countries and isinstance(self, SimulatedTables):
            rows = rows[rows.code.isin([self._code(name) for name in countries])]
        return render(rows, output)

    def _write_companions(self, folder: Path, report: bool) -> None:
        for name, table in self._tables().items():
            (folder / name).write_text(to_csv(table), encoding="utf-8", newline="")
        if report:
            self.report(folder / "report.html")

    def _publish(self, space: Workspace, report: bool, companions: bool = True) -> None:
        space.require_space(self.tree.nbytes + HEADROOM)
        with space.publishing() as folder, ThreadPoolExecutor(1) as beside:
            # Compression leaves Python free, so the tables and the report are made meanwhile.
            writing = beside.submit(netcdf.write, folder / RESULT, self.tree.copy(deep=False))
            if companions:
                self._write_companions(folder, report)
            writing.result()

    def save(
        self, out: str | os.PathLike[str], *, force: bool = False, report: bool = True
    ) -> None:
        """Write `result.nc`, the CSV files and the report. Only `force` replaces a result."""
        with workspace(Path(out), force) as space:
            self._publish(space, report)

    def report(self, path: str | os.PathLike[str], *, country: str | None = None) -> None:
        """Write the report, as one HTML file that works offline, or one `country`'s brief."""
        from bayes_fund.report.pages import write_page

        if country is None:
            write_page(self._page(), self, Path(path))
        elif isinstance(self, RunTables | EvidenceTables):
            from bayes_fund.report.brief import write_brief

            write_brief(self, Path(path), self._code(country))
        else:
            raise InputError("A country's brief needs the result of `run` or `evidence`.")

    def _brief(self, folder: Path, country: str) -> Path:
        """Write one country's brief into `folder`."""
        code = self._code(country) if isinstance(self, SimulatedTables) else country
        self.report(path := folder / f"brief-{code}.html", country=country)
        return path

    def figure(self, name: str, **options: Any) -> "Figure":
        """A Matplotlib figure, for `.savefig("name.pdf")`. An unknown name lists the known ones."""
        return self._figures().draw(self, name, **options)


def load(path: str | os.PathLike[str]) -> Any:
    """Open a stored result of any kind and of any earlier version.

    Parameters
    ----------
    path
        The result's folder, or its `result.nc`.

    Returns
    -------
    Result, Evidence, Prices, …
        What the function that made it returned, in the same units.

    Examples
    --------
    >>> import bayes_fund as bf
    >>> bf.run(best_guess=True).save("my_run", report=False)
    >>> bf.load("my_run").unit
    '2020 US$/tCO2'
    """
    tree = open_result(Path(path))
    importlib.import_module(f"bayes_fund.results.{tree.attrs['kind']}")
    return _KINDS[tree.attrs["kind"]](tree)
