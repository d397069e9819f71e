"""What the Matplotlib figures have in common."""

import io
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from bayes_fund.report import style


class Picture(Figure):
    """A figure that a notebook shows, even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=100)
        return png.getvalue()


def canvas(
    width: float, height: float, rows: int = 1, columns: int = 1, **shared: Any
) -> tuple[Figure, Any]:
    """Without pyplot, so no window opens and nothing is left to close."""
    figure = Picture(figsize=(width, height), layout="constrained", dpi=130)
    return figure, figure.subplots(rows, columns, **shared)


def world_map(axes: Any, values: pd.Series, caption: str) -> None:
    """`values` by country code."""
    edges, shapes = style.class_edges(values.to_numpy(float)), style.outlines()
    colours = ListedColormap(style.DIVERGING).with_extremes(bad=style.NO_DATA)
    scale: dict[str, Any] = {
        "cmap": colours,
        "norm": BoundaryNorm(edges, len(style.DIVERGING), extend="both"),
    }
    parts = [
        (code, np.reshape(ring, (-1, 2)))
        for code, rings in shapes["rings"].items()
        for ring in rings
    ]
    land = PolyCollection([ring for _, ring in parts], edgecolors="#666", linewidths=0.2, **scale)
    land.set_array(
        np.ma.masked_invalid(values.reindex([code for code, _ in parts]).to_numpy(float))
    )
    axes.add_collection(land)
    x, y = np.array(list(shapes["dots"].values())).T
    axes.scatter(
        x, y, 11, values.reindex(shapes["dots"]), edgecolors="#444", linewidths=0.3, **scale
    )
    axes.set(xlim=(0, 2000), ylim=(900, 0), aspect="equal")
    axes.set_axis_off()
    bar = axes.figure.colorbar(
        land, ax=axes, location="bottom", shrink=0.75, aspect=40, ticks=edges
    )
    bar.set_ticklabels(style.edge_labels(edges))
    bar.set_label(caption)


def paired_bars(axes: Any, table: pd.DataFrame, errors: dict[str, Any] | None = None) -> None:
    """A row of bars for each row of `table`, one for each column, from the top down."""
    height = 0.8 / table.shape[1]
    for k, (name, values) in enumerate(table.items()):
        at = np.arange(len(table)) - 0.4 + height * (k + 0.5)
        axes.barh(at, values, height, label=name, color=style.PALETTE[k])
        if errors:
            axes.hlines(at, *errors[str(name)], color=style.INK, linewidth=0.9)
    axes.set_yticks(np.arange(len(table)), list(table.index))
    axes.set_ylim(len(table) - 0.5, -0.5)
    axes.axvline(0, color=style.INK, linewidth=0.6)
    axes.legend(loc="best")
