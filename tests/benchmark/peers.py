"""The same ifrk4 step for Flory-Huggins, written on other people's exponentials, and PETSc's steady state."""

import glob
import sys
import time

import numpy as np
import scipy.fft
import scipy.sparse
import scipy.sparse.linalg

# Debian keeps PETSc's and SLEPc's modules beside each build of the libraries.
sys.path += glob.glob("/usr/lib/*dir/*/*-real/lib/python3/dist-packages")


def flory_huggins(u):
    return 0.4 * np.log((1 - u) / (1 + u)) + 1.6 * u


def ifrk4(half_step, tau):
    """`half_step` applies exp(tau L / 2) to two vectors: the fewest actions, as in ifrk."""

    def step(u):
        u, f0 = half_step(u, flory_huggins(u))
        f1 = flory_huggins(u + tau / 2 * f0)
        f2 = flory_huggins(u + tau / 2 * f1)
        stage, rest = half_step(u + tau * f2, u + tau / 6 * (f0 + 2 * (f1 + f2)))
        return rest + tau / 6 * flory_huggins(stage)

    return step


def scipy_step(matrix, tau, as_block):
    scaled = (tau / 2 * matrix).tocsr()
    trace = scaled.diagonal().sum()

    def action(v):
        return scipy.sparse.linalg.expm_multiply(scaled, v, traceA=trace)

    if as_block:
        return ifrk4(lambda a, b: np.ascontiguousarray(action(np.column_stack([a, b])).T), tau)
    return ifrk4(lambda a, b: (action(a), action(b)), tau)


def slepc_step(matrix, tau):
    from petsc4py import PETSc
    from slepc4py import SLEPc

    operator = PETSc.Mat().createAIJ(matrix.shape, csr=(matrix.indptr, matrix.indices, matrix.data))
    solver = SLEPc.MFN().create()
    solver.setOperator(operator)
    solver.setType(SLEPc.MFN.Type.KRYLOV)
    solver.setDimensions(10)
    solver.setTolerances(1e-10, 10000)
    solver.getFN().setType(SLEPc.FN.Type.EXP)
    solver.getFN().setScale(tau / 2)
    source, result = operator.createVecs()

    def action(v):
        source.array[:] = v
        solver.solve(source, result)
        return result.array.copy()

    return ifrk4(lambda a, b: (action(a), action(b)), tau)


def fft_step(cells, diffusivity, tau):
    """Stays in Fourier space between stages and steps, so that a step takes eight transforms."""
    line = -4 * diffusivity * (cells * np.sin(np.pi * np.arange(cells) / cells)) ** 2
    half = np.exp(tau / 2 * (line[:, None] + line[None, : cells // 2 + 1]))
    last = {}

    def reaction(spectrum):
        return scipy.fft.rfft2(flory_huggins(scipy.fft.irfft2(spectrum, overwrite_x=True)))

    def step(u):
        grid = u.reshape(cells, cells)
        start = half * (last["spectrum"] if last else scipy.fft.rfft2(grid))
        f0 = half * scipy.fft.rfft2(flory_huggins(grid))
        f1 = reaction(start + tau / 2 * f0)
        f2 = reaction(start + tau / 2 * f1)
        f3 = reaction(half * (start + tau * f2))
        last["spectrum"] = half * (start + tau / 6 * (f0 + 2 * (f1 + f2))) + tau / 6 * f3
        return scipy.fft.irfft2(last["spectrum"]).ravel()

    return step


def timed(step, u, warm_up, steps):
    """The mean time of a step after the first few, and the last field."""
    for _ in range(warm_up):
        u = step(u)
    start = time.perf_counter()
    for _ in range(steps):
        u = step(u)
    return (time.perf_counter() - start) / steps, u


def read_problem(prefix):
    """The matrix and the initial field, in ifrk's own order, which suits the peers as well."""
    starts, columns = (np.fromfile(f"{prefix}.{part}", np.int32) for part in ("starts", "columns"))
    matrix = scipy.sparse.csr_matrix((np.fromfile(f"{prefix}.values"), columns, starts))
    return matrix, np.fromfile(f"{prefix}.initial")


def petsc_steady(prefix, tolerance):
    """L u = 0 by conjugate gradients with BoomerAMG: the seconds of set-up and solve, the field and the iterations."""
    from petsc4py import PETSc

    matrix, field = read_problem(prefix)
    matrix = -scipy.sparse.diags(np.fromfile(f"{prefix}.weights")) @ matrix
    free = matrix.diagonal() != 0
    inner = matrix[free][:, free].tocsr()
    inner.sort_indices()
    operator = PETSc.Mat().createAIJ(inner.shape, csr=(inner.indptr, inner.indices, inner.data))
    change, residual = operator.createVecs()
    residual.array[:] = -(matrix @ field)[free]
    solver = PETSc.KSP().create()
    solver.setOperators(operator)
    solver.setType("cg")
    solver.getPC().setType("hypre")
    solver.setTolerances(rtol=tolerance)
    start = time.perf_counter()
    solver.solve(residual, change)
    seconds = time.perf_counter() - start
    field[free] += change.array
    return seconds, field, solver.getIterationNumber()
