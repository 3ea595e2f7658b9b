"""What runs have in common within one interpreter: its signals, threads, memory and plug-ins."""

import concurrent.futures
import contextlib
import io
import json
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any, Iterator

import numpy as np
import pytest
import scipy.sparse

import ifrk
from support import BUILD, COOLING, ENDLESS, TOP, assert_same_columns


@contextlib.contextmanager
def ctrl_c() -> Iterator[None]:
    """The signal comes from another Python thread, and so never unless the interpreter's lock is released."""
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        yield
    signal.signal(signal.SIGINT, former)


def test_ctrl_c_leaves_a_checkpoint() -> None:
    with ctrl_c(), pytest.warns(ifrk.RunWarning, match="Continue with resume=True"):
        ifrk.run(ENDLESS, output="folder")
    summary = json.loads(Path("folder/summary.json").read_text())
    assert summary["status"] == "interrupted"
    later = {"Time/End": round(summary["result"]["time"]) + 1}
    assert_same_columns(ifrk.run(ENDLESS, later, output="folder", resume=True).fields, ifrk.run(ENDLESS, later).fields)


def test_an_integrator_goes_on_after_ctrl_c() -> None:
    stepper = ifrk.Integrator(scipy.sparse.csr_matrix((2, 2)), "1", 0,
                              settings={"Time/Scheme": "ifrk4", "Time/Step": 0.001, "Time/End": 1e5})
    with ctrl_c():
        stepper.advance_to(1e5)
    stepper.advance_to(stepper.time + 1)
    np.testing.assert_allclose(stepper.field, stepper.time, rtol=1e-8)


def test_the_interpreter_ends_quietly_while_a_daemon_runs() -> None:
    script = f"import ifrk, threading, time; threading.Thread(target=ifrk.run, args=[{ENDLESS}], daemon=True).start()"
    ended = subprocess.run([sys.executable, "-c", script + "; time.sleep(0.3)"], capture_output=True, timeout=60)
    assert (ended.returncode, ended.stderr) == (0, b"")


def test_a_long_run_shows_its_progress(monkeypatch: pytest.MonkeyPatch) -> None:
    class Terminal(io.StringIO):
        def isatty(self) -> bool:
            return True

        def flush(self) -> None:
            raise BrokenPipeError

    terminal = Terminal()
    monkeypatch.setattr("sys.stderr", terminal)
    with pytest.raises(BrokenPipeError):
        ifrk.run(ENDLESS)
    assert "left  t = " in terminal.getvalue()


def sweep(rate: float) -> ifrk.Result:
    return ifrk.run(COOLING, {"Constants": {"rate": rate}, "Operator/Diffusivity": "rate"}, threads=1 + int(rate) % 2)


def test_threads_and_forked_processes_give_the_same() -> None:
    rates = list(range(1, 17))
    expected = [sweep(rate) for rate in rates]
    forked = concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("fork"))
    for pool in (forked, concurrent.futures.ThreadPoolExecutor(4)):
        with pool:
            for ours, theirs in zip(pool.map(sweep, rates), expected):
                assert_same_columns(ours.fields, theirs.fields)


def test_multigrid_starts_mpi_within_the_interpreter() -> None:
    result = ifrk.run(COOLING, {"Mesh/Box/Cells": [40] * 3, "Mesh/Keep": "z < 0.9", "Time/End": "steady",
                                "Boundary/Fixed values": "xmin: 0; xmax: 1", "Output/Probes": ""})
    np.testing.assert_allclose(result.fields["u"], result.points[:, 0], atol=1e-4)
    assert "at rest" in repr(result) and result._repr_png_()


def test_runs_share_no_constants_or_data() -> None:
    uses = {**COOLING, "Operator/Diffusivity": "a"}
    for given in list[dict[str, Any]]([{"settings": {"Constants": "a = 1"}}, {"data": {"a": [1]}}]):
        assert ifrk.run(uses, **given).measures["middle"][-1] == pytest.approx(np.exp(-0.1 * np.pi**2), rel=1e-3)
        with pytest.raises(ifrk.InputError, match='"a"'):
            ifrk.run(uses)


def test_runs_share_no_plugins() -> None:
    case = TOP / "tests/release/plugins.prm"
    one, other = (Path(shutil.copy(BUILD / "tests/libreleased_plugins.so", name)) for name in ("one.so", "other.so"))
    first = ifrk.run(case, {"Plugins": one})
    with pytest.raises(ifrk.InputError, match="Bistable"):
        ifrk.run(case)
    with pytest.raises(ifrk.InputError, match="name is taken"):
        ifrk.run(case, {"Plugins": [one, other]})
    for library in (other, one):
        assert_same_columns(ifrk.run(case, {"Plugins": library}).fields, first.fields)
    os.utime(one, (0, 0))
    with pytest.raises(ifrk.InputError, match="has changed"):
        ifrk.run(case, {"Plugins": one})


def test_memory_and_open_files_do_not_grow() -> None:
    def use_after(runs: int) -> tuple[int, int]:
        for k in range(runs):
            keys = {"Operator/Diffusivity": f"{1 + k}*a", "Time/Scheme": ("auto", "bdf", "adams")[k % 3], "Time/End": 1e-4}
            ifrk.run(COOLING, keys, data={"a": [1, 2]})
            with pytest.raises(ifrk.InputError):
                ifrk.run(COOLING, {"Output/Probes": "far: 2"})
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE"), len(os.listdir("/proc/self/fd"))

    before, after = use_after(50), use_after(500)
    assert after[0] - before[0] < 250_000
    assert after[1] == before[1]
