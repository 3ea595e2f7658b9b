"""Writes a value of the argument `data` as a file, which the program's own readers then take."""

import io
from typing import Any, Optional

import numpy as np

from ._arrays import Array, finite_array, real_array
from ._errors import bad_input


class DataFile:
    """An array becomes a .npy file, and a pair (times, values) or (points, values) a table."""

    def __init__(self, place: str, values: Any) -> None:
        self.place = place
        # None for a table.
        self.pixels: Optional[Array] = None
        file = io.BytesIO()
        is_pair = isinstance(values, list) and len(values) == 2 and all(hasattr(part, "__len__") for part in values)
        if is_pair or isinstance(values, tuple):
            self._write_table(values, file)
        else:
            self.pixels = real_array(place, values)
            if not 1 <= self.pixels.ndim <= 3 or self.pixels.size == 0:
                raise bad_input(place, f"the shape is {self.pixels.shape}.",
                                "Give at least one value, with the indices [x], [x, y] or [x, y, z].")
            np.save(file, self.pixels)
        self.extension = ".csv" if self.pixels is None else ".npy"
        self.content = file.getvalue()

    def doubt(self, mesh: dict[str, Any], points: Optional[Array] = None) -> Optional[str]:
        """A warning if these pixels look as though they were meant as something else."""
        if self.pixels is None:
            return None
        gaps = np.zeros(0) if points is None else np.diff(points[:, 0])
        is_even = np.allclose(gaps, np.abs(gaps[:1]), atol=0)
        if self.pixels.shape == (mesh["nodes"],) and (mesh["space_dimension"] > 1 or not is_even):
            return f"{self.place}: these are taken as equal pixels along x. For a value at each node, give (points, values)."
        if self.pixels.shape[1:] == (2,) and len(self.pixels) > 2 and (np.diff(self.pixels[:, 0]) > 0).all():
            return f"{self.place}: these two columns are taken as pixels. For a table over time, give (times, values)."
        return None

    def _write_table(self, pair: Any, file: io.BytesIO) -> None:
        remedy = "A pair is a table: (times, values) or (points, values), of one length. Give pixels as a NumPy array."
        if len(pair) != 2:
            raise bad_input(self.place, f"this tuple has {len(pair)} parts.", remedy)
        where = finite_array(self.place, pair[0])
        # A species has gaps where it does not live.
        values = (finite_array if where.ndim == 1 else real_array)(self.place, pair[1])
        if values.ndim != 1 or where.shape[:1] != values.shape or where.shape[1:] not in ((), (1,), (2,), (3,)):
            raise bad_input(self.place, f"the shapes are {where.shape} and {values.shape}.", remedy)
        if where.ndim == 1 and (np.diff(where) < 0).any():
            raise bad_input(self.place, f"the time falls at [{np.argmax(np.diff(where) < 0) + 1}].", "Sort the rows.")
        columns = ["t"] if where.ndim == 1 else list("xyz"[:where.shape[1]])
        np.savetxt(file, np.column_stack([where, values]), "%.17g", ",", header=",".join([*columns, "u"]), comments="")
