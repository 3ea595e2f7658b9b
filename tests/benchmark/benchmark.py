"""Times ifrk against its peers: benchmark.py BUILD_FOLDER [PART ...]. doc/performance.md has the method.

Every figure is a ratio of two measurements of this run. The exit status is 1 if two answers
disagree; a figure that misses its goal is only marked.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"
# For slepc4py, as ifrk does for itself: one rank needs no daemon and no socket.
os.environ.update(OMPI_MCA_ess_singleton_isolated="1", OMPI_MCA_pml="ob1", OMPI_MCA_btl="self,vader")

import sys

import numpy as np

import implicit
import peers
import small_runs
from bench import Bench
from error_control import Race, against_arkode, defaults, eight_species, solid_case, systems, two_threads
from heart import heart
from zoo_race import zoo

PLATES = {"mild": (1e-4, 100), "stiff": (1e-2, 20)}
TAU = 0.08
LONG_RUN = {"Mesh/Model": "box", "Mesh/Box/Cells": "512, 512", "Mesh/Box/Periodic": "x, y"}
SMOOTH = {"Initial condition/Model": "expression", "Time/End": 2,
          "Initial condition/Expression/Value": "0.5*sin(7*x)*cos(5*y)"}


def plate(bench, name="mild", size=0.002):
    return {"Mesh/File/Name": bench.plate(size), "Operator/Diffusivity": PLATES[name][0]}


def against_krylov_peers(bench, name, settings, steps, goals):
    ours = [bench.steps(settings, steps, threads, export=True) for threads in (1, 2)]
    matrix, initial = peers.read_problem(bench.prefix)
    candidates = {"SLEPc": peers.slepc_step(matrix, TAU),
                  "SciPy": peers.scipy_step(matrix, TAU, as_block=False),
                  "SciPy on blocks": peers.scipy_step(matrix, TAU, as_block=True)}
    # A peer that is far behind after the first two steps is timed on the third alone.
    _, third = peers.timed(candidates["SLEPc"], initial, 0, 2)
    seconds, trial_fields = zip(*(peers.timed(step, third, 0, 1) for step in candidates.values()))
    bench.agree(f"{name}, the peers' third step", trial_fields[0], trial_fields[1], 1e-8)
    times = dict(zip(candidates, seconds))
    for peer, step in candidates.items():
        if times[peer] < 1.5 * min(seconds):
            times[peer], field = peers.timed(step, third, 0, steps)
            bench.agree(f"{name}, {peer}", ours[1]["field"], field, 1e-7)
    best = min(times, key=times.get)
    bench.note(", ".join(f"{peer} {time:.3g} s" for peer, time in times.items()))
    for threads, (run, goal) in enumerate(zip(ours, goals), 1):
        bench.at_least(f"{name} against {best}, {threads} thread(s)", times[best], run["step"], goal)
    machine = bench.task("machine", {})
    run = ours[0]
    operations = run["matvecs"] * (2 * run["entries"] + 7 * run["nodes"]) / run["step"]
    streamed = run["matvecs"] * (run["matrix bytes"] / 2 + 32 * run["nodes"]) / run["step"]
    bench.note(f"{run['matvecs']:.0f} products a step; one thread reaches "
               f"{operations / machine['peak']:.0%} of a peak of {machine['peak'] / 1e9:.0f} Gflop/s, and its terms "
               f"move {streamed / machine['bandwidth']:.0%} of a memory bandwidth of {machine['bandwidth'] / 1e9:.0f} GB/s")


def mild(bench):
    against_krylov_peers(bench, "mild plate", plate(bench), PLATES["mild"][1], (8, 15))


def stiff(bench):
    against_krylov_peers(bench, "stiff plate", plate(bench, "stiff"), PLATES["stiff"][1], (7, 13))


def solid(bench):
    settings = {"Mesh/File/Name": bench.solid(0.018), "Operator/Model": "auto", "Operator/Diffusivity": 0.1}
    against_krylov_peers(bench, "solid", settings, 5, (None, None))
    # The first release has the same benchmark program, and can run beside this one.
    first = os.environ.get("IFRK_FIRST_BUILD")
    contenders = [(bench, 1), (bench, 2)] + ([(Bench(first), 1)] if first else [])
    rounds = [[owner.steps(settings, 10, threads) for owner, threads in contenders] for _ in range(5)]
    step, setup = (np.min([[run[key] for run in runs] for runs in rounds], axis=0) for key in ("step", "setup"))
    bench.at_least("solid, set-up on two threads against one", setup[0], setup[1], 1.7)
    if first:
        # It stores the nodes in another order.
        bench.agree("solid, the first release", np.sort(rounds[0][0]["field"]), np.sort(rounds[0][2]["field"]), 1e-9)
        bench.at_least("solid, a step against the first release", step[2], step[0], 2)
        bench.at_least("solid, set-up against the first release", setup[2], setup[0], 3)
    race = Race(bench, solid_case(bench))
    ours = race.run("controlled", {})
    bench.at_least("solid, all defaults against RKC2", race.seconds_to(ours["error"], "rkc"), ours["seconds"], 5)


def pieces(bench):
    settings = {"Mesh/File/Name": bench.plate(0.0029), "Mesh/Refinements": 2, "Operator/Model": "auto"}
    libraries = bench.steps({"Mesh/File/Name": bench.plate(0.1), "Operator/Model": "auto"}, 1, warm_up=0)
    one, two, four = (bench.steps(settings, 1, ranks=count, warm_up=0) for count in (1, 2, 4))
    bench.agree("energy on four ranks", one["energy"], four["energy"], 1e-9)
    bench.at_least(f"set-up of {one['nodes']} nodes, two ranks against one", one["setup"], two["setup"], 1.5)
    bench.at_most("peak memory above the libraries', four ranks against one",
                  four["peak MB"] - libraries["peak MB"], one["peak MB"] - libraries["peak MB"], 0.4)


def box(bench):
    # These runs are short enough for one disturbance to spoil them, so each is the fastest of three.
    ours = [min((bench.steps(LONG_RUN, 200, threads, export=True) for _ in range(3)), key=lambda run: run["step"])
            for threads in (1, 2)]
    initial = peers.read_problem(bench.prefix)[1]
    seconds, field = min((peers.timed(peers.fft_step(512, 1e-4, TAU), initial, 2, 200) for _ in range(3)),
                         key=lambda run: run[0])
    bench.agree("box, scipy.fft", ours[1]["field"], field, 1e-7)
    for threads, (run, goal) in enumerate(zip(ours, (2, 3.5)), 1):
        bench.at_least(f"512^2 box against scipy.fft, {threads} thread(s)", seconds, run["step"], goal)


def fewest_steps(run, settings, reference, least, steps, budget=np.inf):
    """The run with the fewest steps, to 3% and from `least` up, whose error is at most 1e-6. `steps` is the first guess.

    There is none if a run that takes over `budget` still has too few."""
    too_few, best = least - 1, None
    while True:
        result = run(settings, steps)
        error = np.abs(result["field"] - reference).max()
        if error <= 1e-6:
            best = {**result, "steps": steps, "error": error}
        elif result["seconds"] > budget:
            return None
        else:
            too_few = steps
        if best and best["steps"] <= max(too_few + 1, 1.03 * too_few):
            return best
        aim = round(steps * min(2, (error / 1e-6) ** 0.25))
        lower = max(too_few + 1, int(1.03 * too_few))
        steps = min(max(aim, lower), int(best["steps"] / 1.03)) if best else max(aim, lower)
        steps = max(steps, too_few + 1)


def time_to_accuracy(bench, name):
    def ours(scheme, fewest):
        def run(settings, steps):
            result = bench.steps({**settings, "Time/Scheme": scheme, "Time/Step": f"2/{steps}"}, steps, warm_up=0)
            return {**result, "seconds": result["step"] * steps}
        return scheme, run, fewest

    def arkode(order, tolerance):
        def run(settings, steps):
            return bench.task("arkode", {**settings, "Benchmark/Steps": steps, "Benchmark/Order": order,
                                         "Benchmark/Solver tolerance": tolerance})
        return f"order {order}, CG to {tolerance:g}", run, 8

    def tuned(candidates):
        """Finds the fastest setting on the coarse mesh, and then its fewest steps on the fine one."""
        best = {"seconds": np.inf}
        for label, run, fewest in candidates:
            trial = fewest_steps(run, coarse, references[0], fewest, fewest, best["seconds"])
            if trial and trial["seconds"] < best["seconds"]:
                best = {**trial, "label": label, "run": run, "fewest": fewest}
        label, best = best["label"], fewest_steps(best["run"], fine, references[1], best["fewest"], best["steps"])
        bench.note(f"{label}: {best['steps']} steps, error {best['error']:.2g}, {best['seconds']:.3g} s")
        return best["seconds"]

    coarse, fine = ({**plate(bench, name, size), **SMOOTH} for size in (0.008, 0.002))
    references = [bench.steps({**settings, "Time/Step": "2/160", "Exponential/Tolerance": 1e-12}, 160, threads=2,
                              warm_up=0)["field"]
                  for settings in (coarse, fine)]
    # Only certified steps are tried.
    seconds = tuned([ours("ifrk4", 17), ours("ssp54", 10), ours("ssp64", 8), ours("ssp104", 4)])
    peer = tuned([arkode(order, tolerance) for tolerance in (1e-9, 1e-8, 1e-7) for order in (4, 5, 3)])
    bench.at_least(f"{name} plate, time to 1e-6 against ARKODE", peer, seconds, 3)
    explicit = bench.task("rk4", fine)
    bench.agree(f"{name}, RK4 in {explicit['steps']} steps", references[1], explicit["field"], 1e-6)
    bench.at_least(f"{name} plate, time to 1e-6 against explicit RK4", explicit["seconds"], seconds, None)


def accuracy_mild(bench):
    time_to_accuracy(bench, "mild")


def accuracy_stiff(bench):
    time_to_accuracy(bench, "stiff")


def ranks(bench):
    for name, (_, steps) in PLATES.items():
        one, two = (bench.steps(plate(bench, name), steps, ranks=count) for count in (1, 2))
        bench.agree(f"{name}, energy on two ranks", one["energy"], two["energy"], 1e-9)
        bench.at_least(f"{name} plate, two ranks against one", one["step"], two["step"], 1.6)
    bench.note(f"{two['ghosts']} ghosts on the first rank")


def busy(bench):
    for name, settings in (("mild plate", plate(bench)), ("512^2 box", LONG_RUN)):
        with bench.busy_core():
            one, default = (bench.steps(settings, 100, threads) for threads in (1, 2))
        bench.agree(f"{name}, two threads", one["field"], default["field"], 0)
        bench.at_most(f"{name}, one core busy: two threads against one", default["step"], one["step"], 1.3)


def expression(bench):
    built_in, typed = (bench.steps({**plate(bench), "Reaction/Model": model, "Reaction/Expression/Value": "u - u^3"}, 100, 2)
                       for model in ("cubic", "expression"))
    bench.agree("typed cubic", built_in["field"], typed["field"], 1e-9)
    bench.at_most("typed cubic against the built-in one", typed["step"], built_in["step"], 1.3)


def growth(bench):
    small = bench.steps(plate(bench), 20, 2)
    settings = plate(bench, size=0.002 / 10**0.5)
    settings["Operator/Diffusivity"] *= small["norm"] / bench.steps(settings, 1, 2, warm_up=0)["norm"]
    large = bench.steps(settings, 20, 2)
    for key, label, goal in (("setup", "set-up", 1.3), ("peak MB", "memory", 1.3), ("step", "step", 2)):
        bench.at_most(f"{label} per node at ten times the nodes", large[key] / large["nodes"], small[key] / small["nodes"],
                      goal)


def memory(bench):
    bench.at_most("peak memory of the plate, MB", bench.run({**plate(bench), "Time/End": 2})["peak MB"], 1, 313)
    large = {**LONG_RUN, "Mesh/Box/Cells": "2048, 2048", "Time/End": 0.4}
    bench.at_most("peak memory of a 2048^2 box, MB", bench.run(large)["peak MB"], 1, 800)


def snapshots(bench):
    def seconds(settings):
        times = bench.run({**plate(bench), "Time/End": 200 * TAU, **settings})["seconds"]
        return times["stepping"] + times["output"]

    without, with_twenty = seconds({}), seconds({"Output/Interval": 10 * TAU})
    step = bench.steps(plate(bench), 100, 2)["step"]
    bench.at_most("delay by a snapshot, in mild steps", (with_twenty - without) / 19, step, 5)


def voronoi(bench):
    def build(model, size):
        return bench.task("operator", {"Mesh/File/Name": bench.cube(size), "Operator/Model": model, "Benchmark/Threads": 2})

    elements, small, large = build("finite element", 0.0243), build("voronoi", 0.0243), build("voronoi", 0.0109)
    bench.at_most(f"voronoi against finite element set-up, {small['nodes']} nodes", small["seconds"], elements["seconds"], 3)
    bench.at_most(f"voronoi set-up per node at {large['nodes']} nodes", large["seconds"] / large["nodes"],
                  small["seconds"] / small["nodes"], 1.3)


def graded(bench):
    settings = {"Mesh/File/Name": bench.graded(), "Operator/Model": "auto"}
    settings["Operator/Diffusivity"] = 1e-4 * 1e8 / (TAU / 2 * bench.steps(settings, 1, warm_up=0)["norm"])
    polynomial, automatic = (bench.steps({**settings, "Exponential/Model": model}, 3, 2, warm_up=0)
                             for model in ("chebyshev", "auto"))
    bench.agree("graded mesh", polynomial["field"], automatic["field"], 1e-7)
    bench.at_least(f"graded mesh of {automatic['nodes']} nodes, ||tL|| = 1e8: auto against chebyshev", polynomial["step"],
                   automatic["step"], 3)


PARTS = {part.__name__: part for part in (
    defaults, against_arkode, two_threads, systems, eight_species, heart, mild, stiff, solid, box, accuracy_mild,
    accuracy_stiff, ranks, pieces, busy, expression, growth, memory, snapshots, voronoi, graded, zoo, small_runs.python,
    *implicit.PARTS)}

if __name__ == "__main__":
    chosen = sys.argv[2:] or PARTS
    if not set(chosen) <= set(PARTS):
        sys.exit(f"The parts are: {', '.join(PARTS)}.")
    bench = Bench(sys.argv[1])
    for name in chosen:
        PARTS[name](bench)
    sys.exit(1 if bench.disagreements else 0)
