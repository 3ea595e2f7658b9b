"""The parts that compare runs under error control, with nothing tuned, at equal final error."""

import numpy as np

AUTOMATIC = {"Time/Scheme": "auto", "Time/Step": "auto", "Initial condition/Model": "expression",
             "Initial condition/Expression/Value": "0.5*sin(7*x)*cos(5*y)"}
# Each with a bound on |f'|, which RKC2 adds to its spectral radius.
CASES = {
    "mild": {"Operator/Diffusivity": 1e-4, "Time/End": 2, "Benchmark/Reaction radius": 8},
    "stiff": {"Operator/Diffusivity": 1e-2, "Time/End": 2, "Benchmark/Reaction radius": 8},
    "held": {"Reaction/Model": "cubic", "Boundary/Fixed values": "left: -1; holes: 1", "Operator/Diffusivity": 1e-3,
             "Time/End": 20, "Benchmark/Reaction radius": 2},
    "uptake": {"Reaction/Model": "expression", "Reaction/Expression/Value": "-u/(0.2 + u)",
               "Boundary/Fixed values": "holes: 1", "Initial condition/Expression/Value": 0, "Operator/Diffusivity": 1e-2,
               "Time/End": 4, "Benchmark/Reaction radius": 5}}


def species(**own):
    """Settings for species given as name=(diffusivity, reaction, initial value)."""
    keys = ("Operator/Diffusivity", "Reaction/Expression/Value", "Initial condition/Expression/Value")
    return {**AUTOMATIC, "Reaction/Model": "expression", "Species/Names": ", ".join(own),
            **{f"Species/{name}/{key}": value for name, values in own.items() for key, value in zip(keys, values)}}


class Race:
    """One problem, with a reference solution."""

    scale = 1

    def __init__(self, bench, settings):
        self.bench, self.settings = bench, settings
        tight = {"Time/Scheme": "adams", "Time/Tolerance": 1e-10, "Benchmark/Repeats": 1}
        self.reference = bench.task("controlled", {**settings, **tight})["field"]

    def run(self, task, changes):
        result = self.bench.task(task, {**self.settings, **changes})
        return {**result, "error": np.abs((result["field"] - self.reference) / self.scale).max()}

    def seconds_to(self, error, task, changes=None, first=None):
        """Lowers the tolerance until the error is met, and interpolates between the runs on either side.

        Keeps the run that met it as `sufficient`, and the interpolated tolerance as `tolerance`."""
        def at(tolerance):
            return {**self.run(task, {**(changes or {}), "Time/Tolerance": tolerance}), "tolerance": tolerance}

        tolerance = first or min(10 * error, 1e-2)
        worse = better = at(tolerance)
        while worse["error"] <= error and tolerance < 0.1:
            tolerance *= 4
            better, worse = worse, at(tolerance)
        while better["error"] > error:
            tolerance /= min(30, max(3, better["error"] / error))
            if tolerance < 1e-13:
                self.bench.agree(f"{task}, at its tightest", better["error"], 0, error)
                break
            worse, better = better, at(tolerance)
        errors, seconds, tolerances = (np.log([run[key] for run in (better, worse)])
                                       for key in ("error", "seconds", "tolerance"))
        self.sufficient, self.tolerance = better, float(np.exp(np.interp(np.log(error), errors, tolerances)))
        return float(np.exp(np.interp(np.log(error), errors, seconds)))


def plate_races(bench):
    for size in (0.008, 0.004):
        for name, case in CASES.items():
            yield f"{name} at {size}", Race(bench, {"Mesh/File/Name": bench.plate(size), **AUTOMATIC, **case})


def solid_case(bench):
    return {"Mesh/File/Name": bench.solid(0.018), "Operator/Model": "auto", **AUTOMATIC, **CASES["mild"],
            "Operator/Diffusivity": 0.1}


def fastest_in_turns(bench, *contenders):
    """One disturbance spoils a run, so each is the fastest of three."""
    rounds = [[bench.task("controlled", settings) for settings in contenders] for _ in range(3)]
    return [min(runs, key=lambda run: run["seconds"]) for runs in zip(*rounds)]


def defaults(bench):
    for label, race in plate_races(bench):
        ours = race.run("controlled", {})
        bench.note(f"{label}: {ours['steps']:.0f} steps, {ours['matvecs']:.0f} products, error {ours['error']:.2g}")
        goal = 6 if label.startswith("uptake") else 4
        bench.at_least(f"{label}, all defaults against RKC2", race.seconds_to(ours["error"], "rkc"), ours["seconds"], goal)
        bench.at_least(f"{label}, adams against RKC2 at 1e-6", race.seconds_to(1e-6, "rkc"),
                       race.seconds_to(1e-6, "controlled", {"Time/Scheme": "adams"}), 6)


def against_arkode(bench):
    for label, race in plate_races(bench):
        ours = race.run("controlled", {})
        peer = race.seconds_to(ours["error"], "arkode", {"Benchmark/Steps": 0, "Benchmark/Repeats": 1})
        bench.at_least(f"{label}, all defaults against ARKODE", peer, ours["seconds"], None)


def two_threads(bench):
    cases = {name: {"Mesh/File/Name": bench.plate(0.004), **AUTOMATIC, **case} for name, case in CASES.items()}
    for name, settings in {**cases, "solid": solid_case(bench)}.items():
        one, two = fastest_in_turns(bench, *({**settings, "Benchmark/Threads": count} for count in (1, 2)))
        bench.agree(f"{name}, two threads", one["field"], two["field"], 0)
        bench.at_least(f"{name}, all defaults, two threads against one", one["seconds"], two["seconds"], 1.6)


def systems(bench):
    spot = "exp(-((x - 0.5)^2 + (y - 0.5)^2)/0.004)"
    gray_scott = {"Mesh/Model": "box", "Mesh/Box/Cells": "512, 512", "Mesh/Box/Periodic": "x, y", "Operator/Model": "auto",
                  "Time/End": 100, "Benchmark/Reaction radius": 0.5,
                  **species(u=(2e-5, "-u*v^2 + 0.04*(1 - u)", f"1 - 0.5*{spot}"), v=(1e-5, "u*v^2 - 0.1*v", f"0.25*{spot}"))}
    nagumo = {"Mesh/File/Name": bench.plate(0.004), "Time/End": 40, "Benchmark/Reaction radius": 1.5,
              **species(v=(1e-4, "v*(1 - v)*(v - 0.1) - w", "exp(-(x/0.1)^2)"), w=(0, "0.01*(0.5*v - w)", 0))}
    for name, settings in (("Gray-Scott on 512^2", gray_scott), ("FitzHugh-Nagumo on the plate", nagumo)):
        race = Race(bench, settings)
        for scheme in ("auto", "adams"):
            ours = race.run("controlled", {"Time/Scheme": scheme})
            bench.note(f"{name}, {scheme}: {ours['steps']:.0f} steps, error {ours['error']:.2g}")
            bench.at_least(f"{name}, {scheme} against RKC2", race.seconds_to(ours["error"], "rkc"), ours["seconds"], 5)


def eight_species(bench):
    def copies(count):
        names = [f"u{k}" for k in range(count)]
        own = {name: (1e-3, f"{name} - {name}^3", AUTOMATIC["Initial condition/Expression/Value"]) for name in names}
        return {"Mesh/File/Name": bench.plate(0.004), "Time/End": 10, **species(**own)}

    eight, one = fastest_in_turns(bench, copies(8), copies(1))
    bench.note(f"{eight['matvecs']:.0f} products against {one['matvecs']:.0f}")
    bench.at_most("eight species with one operator against one", eight["seconds"], one["seconds"], 8)
