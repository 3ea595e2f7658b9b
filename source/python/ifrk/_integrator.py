"""Steps a matrix of the caller's own."""

# Unevaluated annotations keep help() short.
from __future__ import annotations

import json
import math
import numbers
from typing import Any, Mapping, NoReturn, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, compressed_rows, finite_array, node_values
from ._call import Call
from ._errors import bad_input
from ._settings import Input, Settings


def for_each_species(place: str, given: Any, names: list[str]) -> dict[str, Any]:
    """By their places in messages. What is no dict serves for all."""
    # A dok_matrix is a dict too.
    if not isinstance(given, Mapping) or hasattr(given, "tocsr"):
        return {place: given} if not names else {f"{place} of {name}": given for name in names}
    if not names or set(given) != set(names):
        raise bad_input(place, f"this has the species {list(given)}, and u0 has {names}.", "Give dicts of the same names.")
    return {f'{place}["{name}"]': given[name] for name in names}


def reaction_keys(section: str, formula: object) -> dict[str, object]:
    if formula is None:
        return {"Reaction/Model": "none"}
    if not isinstance(formula, (str, numbers.Real)):
        raise bad_input("reaction", f"this {type(formula).__name__} is no formula.",
                        'Give a string such as "u - u^3". A proof cannot look into a Python function.')
    return {f"{section}Reaction/Model": "expression", f"{section}Reaction/Expression/Value": formula}


class Integrator:
    """Certifies and integrates u' = Lu + f(u) from t = 0.

    Args:
        L: a square scipy.sparse matrix. It is copied, and checked like any other operator.
        reaction: f, as a formula in u and t, in which x is the number of the row. With None it is zero, unless the
            settings name a reaction.
        u0: the initial value of each row. For several species, a dict by their names; L and the reaction are then such
            dicts too, or one for all. For a reaction with components, an array of shape (components, rows).
        weights: the rows' positive masses, by default 1. The fastest methods need diag(weights) L to be symmetric.
        settings: keys, as for `run`, of the sections Time, Exponential, Certificate and Reaction, but for Stop when.
            Time/End should be the last time wanted, since the errors are budgeted for it.
        data, threads, progress: as for `run`. An array has a value for each row.
    """

    __module__ = "ifrk"

    def __init__(self, L: Any, reaction: Union[str, Mapping[str, str], None],
                 u0: Union[ArrayLike, Mapping[str, ArrayLike]], weights: Optional[ArrayLike] = None,
                 settings: Optional[Settings] = None, *, data: Optional[Settings] = None,
                 threads: Optional[int] = None, progress: bool = True) -> None:
        self._names = list(u0) if isinstance(u0, Mapping) else []
        self._threads, self._progress = threads, progress
        if not all(isinstance(name, str) and name.isidentifier() for name in self._names):
            raise bad_input("u0", f"{self._names} are no names of species.", "Use letters, digits and underscores.")
        matrices = [compressed_rows(*given) for given in for_each_species("L", L, self._names).items()]
        sizes = {len(starts) - 1 for starts, _, _ in matrices}
        if len(sizes) > 1:
            raise bad_input("L", f"the matrices have {sorted(sizes)} rows.", "Give matrices of one size.")
        size = sizes.pop()
        masses = node_values("weights", 1 if weights is None else weights, size)
        if masses.min() <= 0:
            raise bad_input("weights", f"the value at [{masses.argmin()}] is {masses.min()}.", "Give positive values.")
        initial = self._initial(u0, size)
        sections = [f"Species/{name}/" for name in self._names] or [""]
        with self._call() as call, Input(call, {}) as given:
            for section, formula in zip(sections, for_each_species("reaction", reaction, self._names).values()):
                given.set(reaction_keys(section, formula))
                call.names[f"settings: {section}Reaction/Expression/Value"] = "reaction"
            given.set(settings)
            given.set({"Species/Names": self._names})
            given.add_data(data)
            for file in given.data_files:
                if file.pixels is not None:
                    node_values(file.place, file.pixels, size)
            self._run = _core.MatrixRun(call, given.keys(), matrices, masses, initial)

    def __reduce__(self) -> NoReturn:
        raise TypeError("an Integrator cannot be copied or pickled. Make a new one from its field.")

    def _call(self) -> Call:
        call = Call(self._threads, self._progress)
        call.names["Operator/Model: the sparse matrix operator"] = "L"
        return call

    def _initial(self, u0: object, size: int) -> Array:
        if isinstance(u0, Mapping):
            return np.array([node_values(*given, size) for given in for_each_species("u0", u0, self._names).items()])
        values = finite_array("u0", u0)
        has_components = values.ndim == 2 and len(values) > 1 and values.shape[1] == size
        return values if has_components else np.array([node_values("u0", values, size)])

    def advance_to(self, time: float) -> None:
        """Steps on, and lands on the time exactly. With Time/End = steady, math.inf leads to the state of rest.

        Raises:
            InputError, Refusal, RunError. After a RunError or Ctrl-C the state is that of the last whole step.
        """
        if not isinstance(time, numbers.Real) or math.isnan(time):
            raise bad_input("time", f"{time!r} is no time.", "Give a number.")
        with self._call() as call:
            self._run.advance_to(call, float(time))

    @property
    def certificate(self) -> dict[str, Any]:
        """As in summary.json. It follows the scheme that is in use, and the time that the proof reaches."""
        with self._call() as call:
            return dict(json.loads(call.decoded(self._run.check()))["certificate"])

    @property
    def time(self) -> float:
        """The time that has been reached."""
        with Call():
            return self._run.time()

    @property
    def field(self) -> Any:
        """A copy of the present state, in the form of u0."""
        with Call():
            values = self._run.field()
        if self._names:
            return dict(zip(self._names, values))
        return values[0] if len(values) == 1 else values
