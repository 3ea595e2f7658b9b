"""The parts for stiff and steady problems: against CVODE at equal final error, and against PETSc."""

import hashlib
import json
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
import scipy.ndimage

import peers
from bench import Bench
from error_control import AUTOMATIC, Race, species

PHYSICAL: dict[str, Any] = {**AUTOMATIC, "Operator/Model": "auto"}
FURNACE = {**PHYSICAL, "Mesh/Scale": 0.1, "Operator/Diffusivity": 50, "Operator/Capacity": 3.6e6, "Reaction/Model": "none",
           "Initial condition/Expression/Value": 300, "Boundary/Flux": "holes: 5e-8*(1200^4 - u^4); left: -200*(u - 300)"}
TRAPPING = "(1e-17*m*(6e25 - w) - 1e5*w)"
TRAPS = {**PHYSICAL, **species(m=(1e-9, f"-{TRAPPING}", 0), w=(0, TRAPPING, 0)), "Mesh/Scale": 1e-3,
         "Species/m/Boundary/Fixed values": "holes: 1e21; left: 0"}
# Each with an end at which the field still moves.
CASES: dict[str, dict[str, Any]] = {"furnace": {**FURNACE, "Time/End": 300}, "traps": {**TRAPS, "Time/End": 5e4}}
FURNACE_AT_REST = 1e5
SOLID_SIZE = 0.025
ONCE: dict[str, Any] = {"Benchmark/Repeats": 1}


class StiffRace(Race):
    """Errors are relative to each species' range. The reference is kept on disk: the peer, which must reach ifrk's error
    against it, would show if it were wrong."""

    def __init__(self, bench: Bench, settings: dict[str, Any]) -> None:
        self.bench = bench
        path = bench.folder / (hashlib.sha256(json.dumps(settings, default=str).encode()).hexdigest()[:16] + ".npy")
        if not path.exists():
            run = bench.task("controlled", {**settings, "Time/Scheme": "bdf", "Time/Tolerance": 1e-8, **ONCE})
            np.save(path, run["field"].reshape(-1, int(run["nodes"])))
        columns = np.load(path)
        scales = np.ptp(columns, axis=1)
        self.reference = columns.ravel()
        self.scale: Any = np.repeat(scales, columns.shape[1])
        self.settings = {**settings, "Benchmark/Scales": ",".join(map(str, scales))}


def describe(run: dict[str, Any]) -> str:
    counted = ("steps", "factors", "solves", "iterations", "matvecs")
    counts = ", ".join(f"{run[key]:.0f} {key}" for key in counted if run.get(key))
    return f"{counts}, error {run['error']:.2g}, {run['seconds']:.3g} s"


def against_cvode(bench: Bench, label: str, mesh: Path, peer: str, goal: float) -> None:
    for name in CASES:
        race = StiffRace(bench, {"Mesh/File/Name": mesh, **CASES[name]})
        ours = race.run("controlled", {})
        seconds = race.seconds_to(ours["error"], peer, ONCE, first=ours["error"] / 10)
        bench.note(f"ifrk: {describe(ours)}")
        bench.note(f"CVODE: {describe(race.sufficient)}")
        bench.at_least(f"{name} {label}, all defaults against CVODE", seconds, ours["seconds"], goal)
        named = race.run("controlled", {"Time/Scheme": "bdf"})
        bench.note(f"ifrk with bdf named: {describe(named)}")
        if name == "furnace":
            # Any scheme is right at rest, so CVODE keeps the tolerance at which the errors were equal on the way.
            rest = {**race.settings, "Time/End": FURNACE_AT_REST}
            ours = bench.task("controlled", rest)
            theirs = bench.task(peer, {**rest, "Time/Tolerance": race.tolerance, **ONCE})
            bench.agree(f"furnace {label} at rest", ours["field"] / race.scale, theirs["field"] / race.scale, 1e-3)
            bench.at_least(f"furnace {label} until it rests, likewise", theirs["seconds"], ours["seconds"], goal)


def stiff_plate(bench: Bench) -> None:
    against_cvode(bench, "at 0.008", bench.plate(0.008), "cvode klu", 2.5)


def changing_furnace(bench: Bench) -> None:
    """The furnace with a conductivity that falls as the plate heats."""
    changing = {**CASES["furnace"], "Operator/Diffusivity": "50/(1 + 1e-3*(u - 300))"}
    race = StiffRace(bench, {"Mesh/File/Name": bench.plate(0.008), **changing})
    ours = race.run("controlled", {})
    seconds = race.seconds_to(ours["error"], "cvode klu", ONCE, first=ours["error"] / 10)
    bench.note(f"ifrk: {describe(ours)}")
    bench.note(f"CVODE: {describe(race.sufficient)}")
    bench.at_least("furnace with D(u) at 0.008, all defaults against CVODE", seconds, ours["seconds"], 2)


def stiff_fine_plate(bench: Bench) -> None:
    against_cvode(bench, "at 0.004", bench.plate(0.004), "cvode klu", 2.5)


def stiff_solid(bench: Bench) -> None:
    against_cvode(bench, "in the solid", bench.solid(SOLID_SIZE), "cvode multigrid", 1.5)


def stiff_ranks(bench: Bench) -> None:
    # One disturbance of either core spoils a run, so each is the fastest of three.
    settings = {"Mesh/File/Name": bench.solid(SOLID_SIZE), **CASES["traps"], **ONCE}
    one, two = (min((bench.task("controlled", settings, count) for _ in range(3)), key=itemgetter("seconds"))
                for count in (1, 2))
    bench.agree("traps on two ranks, the integral", two["integral"] / one["integral"], 1, 1e-3)
    bench.at_least("traps in the solid, two ranks against one", one["seconds"], two["seconds"], 1.5)


def rock_of(bench: Bench, voxels: int) -> dict[str, Any]:
    """Noise, smoothed by a Gaussian of 3 voxels and cut at a porosity of 0.4."""
    path = bench.folder / f"rock{voxels}.npy"
    if not path.exists():
        noise = scipy.ndimage.gaussian_filter(np.random.default_rng(1).standard_normal([voxels] * 3), 3)
        np.save(path, (noise < np.quantile(noise, 0.4)).astype(np.uint8))
    return {**PHYSICAL, "Mesh/Model": "box", "Mesh/Box/Cells": f"{voxels}, {voxels}, {voxels}", "Data/Names": "pore",
            "Data/pore/File": path, "Mesh/Keep": "pore", "Operator/Diffusivity": 1, "Reaction/Model": "none",
            "Initial condition/Expression/Value": 0, "Boundary/Fixed values": "xmin: 1; xmax: 0", "Output/Flows": "xmax",
            "Time/End": "steady"}


def rock(bench: Bench) -> None:
    settings = rock_of(bench, 96)
    field = bench.task("controlled", {**settings, "Benchmark/Export": 1, **ONCE})["field"]
    error = np.abs(field - peers.petsc_steady(bench.prefix, 1e-12)[1]).max()
    bench.agree("rock, PETSc", error, 0, 1e-4)
    rounds = [(peers.petsc_steady(bench.prefix, error), bench.run(settings, threads=1)) for _ in range(3)]
    bench.note(f"PETSc takes {rounds[0][0][2]} iterations to reduce its residual by that much")
    peer = min(seconds for (seconds, _, _), _ in rounds)
    setup, solve = (min(run["seconds"][phase] for _, run in rounds) for phase in ("setup", "stepping"))
    bench.at_least("rock, steady: the solve against PETSc's", peer, solve, 1)
    bench.at_most("rock, set-up over PETSc's solve", setup, peer, 1)
    bench.at_most("rock, peak memory in MB", rounds[0][1]["peak MB"], 1, 700)


def large_rock(bench: Bench) -> None:
    small, large = (bench.run(rock_of(bench, voxels), threads=1) for voxels in (96, 192))
    bench.at_most("rock of 8 times the voxels, time", sum(large["seconds"].values()), sum(small["seconds"].values()), 11)
    bench.at_most("rock of 8 times the voxels, memory", large["peak MB"], small["peak MB"], 9)


PARTS = (stiff_plate, changing_furnace, stiff_fine_plate, stiff_solid, stiff_ranks, rock, large_rock)
