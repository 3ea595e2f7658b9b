"""ifrk.Integrator, against SciPy."""

import math
from typing import Any

import numpy as np
import pytest
import scipy.integrate
import scipy.sparse

import ifrk

SIZE = 30
RANDOM = np.random.default_rng(1)
WEIGHTS = RANDOM.uniform(0.5, 2, SIZE)
EDGES = np.triu(RANDOM.uniform(size=(SIZE, SIZE)) < 0.2, 1).astype(float)
LAPLACIAN = EDGES + EDGES.T - np.diag((EDGES + EDGES.T).sum(axis=1))
L = scipy.sparse.csr_matrix(0.1 * LAPLACIAN / WEIGHTS[:, None])
U0 = RANDOM.uniform(-0.9, 0.9, SIZE)


def reference(slope: Any, start: Any, end: float) -> Any:
    return scipy.integrate.solve_ivp(lambda t, u: slope(u), (0, end), start, "DOP853", rtol=1e-11, atol=1e-12).y[:, -1]


@pytest.mark.parametrize("scheme", ["auto", "ifrk2", "ifrk4", "ssp104", "etdrk2", "adams", "bdf"])
@pytest.mark.parametrize("weights", [WEIGHTS, None])
def test_each_scheme_agrees_with_scipy(scheme: str, weights: Any) -> None:
    stepper = ifrk.Integrator(L, "u - u^3", U0, weights=weights, settings={"Time/Scheme": scheme, "Time/Tolerance": 1e-7})
    assert stepper.certificate["certified"] and stepper.certificate["bounds"] == [-1, 1]
    for time in (0.5, 5):
        stepper.advance_to(time)
        assert stepper.time == time
        np.testing.assert_allclose(stepper.field, reference(lambda u: L @ u + u - u**3, U0, time), atol=1e-5)


@pytest.mark.parametrize("form", ["bsr_matrix", "coo_matrix", "csc_array", "dia_matrix", "dok_matrix", "lil_array"])
def test_any_sparse_matrix(form: str) -> None:
    stepper = ifrk.Integrator(getattr(scipy.sparse, form)(LAPLACIAN.astype(int)), None, list(U0))
    stepper.advance_to(0.3)
    np.testing.assert_allclose(stepper.field, scipy.linalg.expm(0.3 * LAPLACIAN) @ U0, atol=1e-4)


def test_repeated_entries_add_up_and_rows_may_be_empty() -> None:
    stepper = ifrk.Integrator(scipy.sparse.csr_matrix(([2, -1, -1], [1, 0, 0], [0, 3, 3]), (2, 2)), None, [1, 0])
    stepper.advance_to(1)
    np.testing.assert_allclose(stepper.field, [math.exp(-2), 0], atol=1e-5)


def test_an_expanding_matrix_is_refused() -> None:
    matrix = L + scipy.sparse.diags(np.eye(SIZE)[7] / 2)
    stepper = ifrk.Integrator(matrix, "u - u^3", U0)
    assert not stepper.certificate["certified"]
    assert (stepper.certificate["log_norm"], stepper.certificate["violating_rows"]) == (pytest.approx(0.5), 1)
    with pytest.raises(ifrk.Refusal, match="L has the logarithmic norm"):
        stepper.advance_to(1)
    with pytest.warns(ifrk.RunWarning, match="not certified"):
        ifrk.Integrator(matrix, "u - u^3", U0, settings={"Certificate/Require": False})


def test_a_diffusivity_in_time_is_a_factor() -> None:
    stepper = ifrk.Integrator(L, None, U0, WEIGHTS, {"Operator/Diffusivity": "1 + 2*t", "Time/Tolerance": 1e-6})
    stepper.advance_to(1)
    np.testing.assert_allclose(stepper.field, scipy.linalg.expm(2 * L.toarray()) @ U0, atol=1e-4)


def test_species() -> None:
    stepper = ifrk.Integrator({"b": 2 * L, "a": L}, {"a": "b - a", "b": "a - b"}, {"a": U0**2, "b": 0.5}, WEIGHTS)
    stepper.advance_to(1)
    both = scipy.sparse.block_diag([L, 2 * L])
    expected = reference(lambda u: both @ u + np.roll(u, SIZE) - u, [*U0**2, *[0.5] * SIZE], 1)
    np.testing.assert_allclose([*stepper.field["a"], *stepper.field["b"]], expected, atol=1e-4)


def test_a_steady_state_with_a_source_from_data() -> None:
    stepper = ifrk.Integrator(L, "source - u", 0, WEIGHTS, {"Time/End": "steady"}, data={"source": U0})
    stepper.advance_to(math.inf)
    np.testing.assert_allclose(stepper.field, np.linalg.solve(np.eye(SIZE) - L.toarray(), U0), atol=1e-5)


def damaged() -> Any:
    matrix = L.copy()
    matrix.indices[3] = SIZE
    return matrix


@pytest.mark.parametrize("arguments, message", [
    ({"L": LAPLACIAN}, "no sparse matrix"),
    ({"L": L[1:]}, "square"),
    ({"L": L[:0, :0]}, "square"),
    ({"L": L * 1j}, "not real numbers"),
    ({"L": L * np.nan}, r"L: the entry \[0, "),
    ({"L": scipy.sparse.csr_matrix([[-1e308, 1e308], [1e308, -1e308]]), "u0": 0}, "matrix"),
    ({"L": damaged()}, "damaged"),
    ({"L": {"a": L}}, "species"),
    ({"L": {"a": L, "b": L[1:, 1:]}, "u0": {"a": 0, "b": 0}}, "one size"),
    ({"u0": U0[1:]}, "u0: the shape"),
    ({"u0": U0[:, None]}, "u0: the shape"),
    ({"u0": [U0, U0]}, "components"),
    ({"u0": {}}, "u0"),
    ({"u0": U0 * np.inf}, r"u0: the value at \[0\]"),
    ({"u0": "x"}, "not real numbers"),
    ({"data": {"q": U0[1:]}}, r'data\["q"\]: the shape'),
    ({"weights": -WEIGHTS}, "positive"),
    ({"weights": WEIGHTS[1:]}, "weights: the shape"),
    ({"reaction": np.sin}, "no formula"),
    ({"reaction": "u -"}, "^reaction: "),
    ({"settings": {"Time/Scheme": "ifrk44"}}, "Did you mean"),
])
def test_bad_input(arguments: dict[str, Any], message: str) -> None:
    given: dict[str, Any] = {"L": L, "reaction": "-u", "u0": U0, **arguments}
    with pytest.raises(ifrk.InputError, match=message):
        ifrk.Integrator(**given)


@pytest.mark.parametrize("time", [0.5, math.nan, math.inf, "2", None])
def test_bad_times(time: Any) -> None:
    stepper = ifrk.Integrator(L, "-u", U0)
    stepper.advance_to(1)
    with pytest.raises(ifrk.InputError, match="^time: "):
        stepper.advance_to(time)
