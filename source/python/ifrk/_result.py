"""What a run returns, and its figure."""

import io
import json
from typing import TYPE_CHECKING, Any, Optional

import numpy as np

from . import _core
from ._arrays import Array
from ._call import Call

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INCHES_OF_PANEL = (4.8, 3.6)
PANELS_ABREAST = 3


def field_names(certificate: dict[str, Any], count: int) -> list[str]:
    return list(certificate.get("species", ["u"] if count == 1 else [f"u{k}" for k in range(count)]))


def by_column(names: list[str], numbers: Array) -> dict[str, Array]:
    return dict(zip(names, np.ascontiguousarray(numbers.reshape(-1, len(names)).T))) if numbers.size else {}


class Result:
    """A finished run. Arrays over the nodes are in the order of a CSV snapshot.

    Attributes:
        fields: each species at the end, or "u", or the components "u0", "u1", ...
        points: the nodes' x, y and z, of shape (nodes, 3).
        weights: each node's share of the domain, so that `weights @ u` is an integral.
        own_weights: a dict of the same for each field. Where a species does not live they are 0 and its values NaN, so
            its integral is `np.nansum(own_weights[name] * fields[name])`.
        measures, statistics: the columns of measures.csv and statistics.csv.
        summary: summary.json.
        times, snapshots: the times of the snapshots, and for each field an array of shape (times, nodes). With an
            output folder they hold only the last one. That of a steady state has an infinite time.
    """

    __module__ = "ifrk"

    def __init__(self, transcript: "_core.Transcript") -> None:
        self.summary: dict[str, Any] = json.loads(transcript["summary"])
        states = np.stack([field for _, field in transcript["snapshots"]], axis=1)
        self.times: Array = np.array([time for time, _ in transcript["snapshots"]])
        if transcript["is_steady"]:
            self.times[-1] = np.inf
        self.snapshots: dict[str, Array] = dict(zip(field_names(self.summary["certificate"], len(states)), states))
        self.fields: dict[str, Array] = {name: values[-1].copy() for name, values in self.snapshots.items()}
        self.points: Array = transcript["points"]
        self.weights: Array = transcript["weights"]
        self.own_weights: dict[str, Array] = {name: transcript["own_weights"].get(k, self.weights)
                                              for k, name in enumerate(self.fields)}
        self.measures: dict[str, Array] = by_column(*transcript["measures"])
        self.statistics: dict[str, Array] = by_column(*transcript["statistics"])
        # A field on a line is drawn from the arrays, and any other as the program draws it.
        self._scene = transcript["scene"] if self.summary["mesh"]["space_dimension"] > 1 else None
        self._png: Optional[bytes] = None

    def plot(self) -> "Figure":
        """A matplotlib figure of the fields at the end, and of each measure over time."""
        from matplotlib import pyplot

        return self._draw(pyplot.figure())

    def __repr__(self) -> str:
        when = "at rest" if self.times[-1] == np.inf else f"at t = {self.times[-1]:g}"
        return (f"<ifrk.Result {when} on {len(self.points)} nodes; "
                f"fields {list(self.fields)}, measures {list(self.measures)[1:]}>")

    def __getstate__(self) -> dict[str, Any]:
        """The mesh cannot be pickled, so its picture goes instead."""
        return {**vars(self), "_png": self._picture(), "_scene": None}

    def _repr_png_(self) -> Optional[bytes]:
        try:
            from matplotlib.figure import Figure
        except ImportError:
            return self._picture()
        file = io.BytesIO()
        self._draw(Figure()).savefig(file, format="png")
        return file.getvalue()

    def _picture(self) -> Optional[bytes]:
        if self._png is None and self._scene is not None:
            with Call() as call:
                last = np.array([values[-1] for values in self.snapshots.values()])
                self._png = self._scene.picture(call, self.times[-1], last)
        return self._png

    def _curves(self) -> list[tuple[str, str, Array, Array]]:
        """For each panel the labels and the values of its two axes."""
        curves = []
        if self._picture() is None:
            order = np.argsort(self.points[:, 0])
            across = "x" if self.summary["mesh"]["cells"] else "node"
            curves += [(across, name, self.points[order, 0], values[order]) for name, values in self.fields.items()]
        # A steady state, or one step, has no history to show.
        if self.times[-1] < np.inf and len(self.measures.get("time", ())) > 2:
            curves += [("t", name, self.measures["time"], values) for name, values in list(self.measures.items())[1:]]
        return curves

    def _draw(self, figure: "Figure") -> "Figure":
        from matplotlib.image import imread

        png, curves = self._picture(), self._curves()
        columns = min(max(len(curves), 1), PANELS_ABREAST)
        picture_rows = 2 if png else 0
        rows = picture_rows + (len(curves) + columns - 1) // columns
        figure.set_size_inches(INCHES_OF_PANEL[0] * max(columns, picture_rows), INCHES_OF_PANEL[1] * rows)
        figure.set_layout_engine("constrained")
        grid = figure.add_gridspec(rows, columns)
        if png:
            axes = figure.add_subplot(grid[:picture_rows, :])
            axes.imshow(imread(io.BytesIO(png)))
            axes.set_axis_off()
        for panel, (across, up, abscissae, values) in enumerate(curves, picture_rows * columns):
            axes = figure.add_subplot(grid[panel])
            axes.plot(abscissae, values)
            axes.set_xlabel(across)
            axes.set_ylabel(up, parse_math=False)
        return figure
