"""The part that holds Scheme = auto against the best named scheme on each model of the zoo."""

import json
import subprocess

GOAL = 4


def zoo(bench):
    output = subprocess.run([bench.build / "tests/ifrk_zoo_race"], check=True, stdout=subprocess.PIPE).stdout
    runs = [json.loads(line) for line in output.splitlines()]
    offenders = []
    for run in runs:
        best = run.get("best")
        if best:
            label = f"{run['model']}: auto ({run['scheme']}) over {best['settings']}"
            bench.at_most(label, run["seconds"], best["seconds"], GOAL)
        if not run["finished"]:
            bench.note(f"{run['model']}: auto did not finish, in {run['steps']} steps and {run['seconds']:.3g} s")
        if not run["finished"] or (best and run["seconds"] > GOAL * best["seconds"]):
            offenders.append(run["model"])
    bench.note(f"auto misses the goal on {len(offenders)} of {len(runs)} models: {', '.join(offenders) or 'none'}")
