"""What a small run costs in Python beyond its stepping, beside the program as a process of its own."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from bench import Bench

RUNS = 1000
CASE: dict[str, Any] = {
    "Mesh/Box/Cells": 100, "Operator/Diffusivity": 0.01, "Reaction/Model": "expression", "Boundary/Fixed values": "xmin: 1",
    "Reaction/Expression/Value": "rate*u*(1 - u)", "Initial condition/Expression/Value": 0, "Output/Integrals": "mass: u"}


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def python(bench: Bench) -> None:
    sys.path.insert(0, str(bench.build / "python"))
    import ifrk

    def milliseconds_a_run(runs: int) -> float:
        start, stepping = time.perf_counter(), 0.0
        for k in range(runs):
            stepping += ifrk.run(CASE, {"Constants": {"rate": 1 + k / runs}}).summary["seconds"]["stepping"]
        return 1000 * (time.perf_counter() - start - stepping) / runs

    milliseconds_a_run(RUNS // 10)
    memory = resident_megabytes()
    ours = milliseconds_a_run(RUNS)
    bench.at_most("a small run in Python, ms beyond its stepping", ours, 1, 5)
    bench.at_most(f"memory after {RUNS} more of them, against before", resident_megabytes(), memory, 1.01)
    file = bench.folder / "small.prm"
    file.write_text("".join(f"set {key} = {value}\n" for key, value in {**CASE, "Constants": "rate = 1"}.items()))
    start = time.perf_counter()
    subprocess.run([bench.build / "ifrk", "run", file, "--quiet", "--output", bench.folder / "small"], check=True)
    bench.at_least("the same as a process with a folder, against Python", 1000 * (time.perf_counter() - start), ours, None)
