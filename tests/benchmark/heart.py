"""The part that races a wave across a heart sheet, against the scheme of Rush and Larsen."""

from bench import HERE

SHEET = HERE.parent.parent / "prm/heart_sheet.prm"
ERROR = 1e-3


def heart(bench):
    def run(task, settings):
        return bench.task(task, settings, file=SHEET)

    exact = run("arrival", {"Time/Tolerance": 1e-4})["arrival"]

    def error(result):
        return abs(result["arrival"] / exact - 1)

    # The loosest tolerance that meets the error, where all tighter ones do too.
    ours = None
    for tolerance in (1e-3, 1e-2, 3e-2, 1e-1):
        result = run("arrival", {"Time/Tolerance": tolerance})
        bench.note(f"ifrk at {tolerance}: {result['steps']:.0f} steps, {result['seconds']:.3g} s, error {error(result):.2g}")
        if error(result) > ERROR:
            break
        ours = result
    # The peer is of first order, so a coarse run gives the steps that it needs.
    coarse = 8000
    steps = 40 * round(coarse * error(run("rush larsen", {"Benchmark/Steps": coarse})) / ERROR / 40)
    peer = run("rush larsen", {"Benchmark/Steps": steps})
    bench.note(f"Rush and Larsen: {steps} steps, {peer['seconds']:.3g} s, error {error(peer):.2g}")
    bench.agree("arrival on the heart sheet", peer["arrival"], exact, 2 * ERROR * exact)
    bench.at_least("heart sheet against Rush and Larsen, at 0.1% in the arrival", peer["seconds"] * error(peer) / ERROR,
                   ours["seconds"] if ours else float("inf"), 2)
