"""Checks the arrays and matrices that a caller hands over."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import bad_input

Array = NDArray[np.float64]
# The starts of the rows, and the columns and values of the entries.
Rows = tuple[NDArray[np.int64], NDArray[np.int64], Array]


def real_array(place: str, values: object) -> Array:
    """A copy in doubles, with NaN where the values are masked."""
    try:
        array = np.ma.asarray(values) if np.ma.isMaskedArray(values) else np.asarray(values)
    except (TypeError, ValueError) as error:
        raise bad_input(place, f"this is no array: {error}", "Give rows of equal length.") from None
    if array.dtype.kind not in "biuf":
        remedy = "Give times as numbers, such as seconds." if array.dtype.kind in "mM" else "Give real numbers."
        raise bad_input(place, f"this holds {array.dtype}, not real numbers.", remedy)
    return np.asarray(np.ma.filled(array.astype(np.float64), np.nan))


def finite_array(place: str, values: object) -> Array:
    array = real_array(place, values)
    if not np.isfinite(array).all():
        index = tuple(np.argwhere(~np.isfinite(np.atleast_1d(array)))[0])
        raise bad_input(place, f"the value at {list(index)} is {np.atleast_1d(array)[index]}.", "Give finite values.")
    return array


def node_values(place: str, values: object, size: int) -> Array:
    """One finite value for each node; a number stands for all."""
    array = finite_array(place, values)
    if array.shape not in ((), (size,)):
        raise bad_input(place, f"the shape is {array.shape}, and L has {size} rows.",
                        f"Give a number, or an array of shape ({size},).")
    return np.broadcast_to(array, (size,))


def compressed_rows(place: str, matrix: Any) -> Rows:
    """A copy of a square scipy.sparse matrix, whose indices are sound."""
    if not hasattr(matrix, "tocsr"):
        raise bad_input(place, f"this {type(matrix).__name__} is no sparse matrix.",
                        "Give one from scipy.sparse, such as scipy.sparse.csr_matrix(array).")
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1] or not 0 < matrix.shape[0] < 2**31:
        raise bad_input(place, f"the shape is {matrix.shape}.", "Give a square matrix with at least one row.")
    try:
        rows = matrix.tocsr(copy=True)
        rows.check_format(full_check=True)
    except (TypeError, ValueError) as error:
        raise bad_input(place, f"the matrix is damaged: {error}.", "Build it anew.") from None
    values = real_array(place, rows.data)
    if not np.isfinite(values).all():
        entry = np.flatnonzero(~np.isfinite(values))[0]
        row = np.searchsorted(rows.indptr, entry, side="right") - 1
        raise bad_input(place, f"the entry [{row}, {rows.indices[entry]}] is {values[entry]}.", "Give finite values.")
    return rows.indptr.astype(np.int64), rows.indices.astype(np.int64), values
