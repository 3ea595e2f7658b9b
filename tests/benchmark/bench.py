"""Runs the programs under test, makes their meshes, and prints the figures."""

import contextlib
import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
CUBE = 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Physical Volume(1) = {1}; Mesh.Algorithm3D = 10;\n'
GRADED = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Physical Surface(1) = {1};
Field[1] = MathEval; Field[1].F = "1e-6 + 0.05*sqrt(x^2 + y^2)"; Background Field = 1;
Mesh.CharacteristicLengthExtendFromBoundary = 0;
"""


class Bench:
    def __init__(self, build):
        self.build = Path(build).resolve()
        self.folder = self.build / "benchmark"
        self.folder.mkdir(exist_ok=True)
        self.prefix = self.folder / "case"
        self.disagreements = 0

    def _mesh(self, drawing, dimension, size):
        stem = self.folder / hashlib.sha256(f"{drawing}{size}".encode()).hexdigest()[:16]
        mesh, geometry, partial = (stem.with_suffix(suffix) for suffix in (".msh", ".geo", ".part"))
        if not mesh.exists():
            geometry.write_text(drawing)
            subprocess.run(["gmsh", f"-{dimension}", "-clmax", str(size), "-format", "msh41", "-bin", geometry, "-o",
                            partial],
                           check=True, stdout=subprocess.DEVNULL)
            partial.rename(mesh)
        return mesh

    def plate(self, size):
        return self._mesh((HERE.parent / "cases/plate.geo").read_text(), 2, size)

    def solid(self, size):
        return self._mesh((HERE.parent / "cases/solid.geo").read_text(), 3, size)

    def cube(self, size):
        return self._mesh(CUBE, 3, size)

    def graded(self):
        return self._mesh(GRADED, 2, 0.005)

    def _execute(self, command):
        """What a command prints, and its peak resident memory."""
        peak = self.folder / "peak"
        # os.environ lacks what slepc4py's MPI_Init has set since, and which would make mpirun refuse to start.
        output = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", peak, *command], check=True, stdout=subprocess.PIPE,
                                env=os.environ).stdout
        return output, {"peak MB": int(peak.read_text()) * 1024 / 1e6}

    def task(self, name, settings, ranks=1, file=HERE / "plate.prm"):
        launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
        final = self.prefix.with_suffix(".final")
        final.unlink(missing_ok=True)
        output, figures = self._execute([*launcher, self.build / "tests/ifrk_benchmark", name, file,
                                         f"Benchmark/Prefix={self.prefix}",
                                         *(f"{key}={value}" for key, value in settings.items())])
        return {**json.loads(output), **figures, "field": np.fromfile(final) if final.exists() else None}

    def steps(self, settings, steps, threads=1, ranks=1, warm_up=2, export=False):
        return self.task("steps", {**settings, "Benchmark/Steps": steps, "Benchmark/Threads": threads,
                                   "Benchmark/Warm up": warm_up, "Benchmark/Export": int(export)}, ranks)

    def run(self, settings, threads=None):
        """The program itself, with default outputs. Returns its summary."""
        output = self.folder / "output"
        options = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
        options += ["--threads", str(threads)] if threads else []
        _, figures = self._execute([self.build / "ifrk", "run", HERE / "plate.prm", "--quiet", "--overwrite", "--output",
                                    output, *options])
        return {**json.loads((output / "summary.json").read_text()), **figures}

    @contextlib.contextmanager
    def busy_core(self):
        """Confines us to two cores, and keeps one of them busy with another program."""
        allowed = os.sched_getaffinity(0)
        two = sorted(allowed)[:2]
        os.sched_setaffinity(0, two)
        rival = subprocess.Popen([sys.executable, "-c", "while True: pass"])
        try:
            os.sched_setaffinity(rival.pid, two[-1:])
            yield
        finally:
            rival.kill()
            rival.wait()
            os.sched_setaffinity(0, allowed)

    def agree(self, label, ours, theirs, tolerance):
        difference = np.abs(np.asarray(ours) - theirs).max()
        agrees = difference <= tolerance
        self.disagreements += not agrees
        self.note(f"{label}: the answers differ by {difference:.1g}{'' if agrees else ', which is TOO MUCH'}")

    def at_least(self, label, numerator, denominator, goal):
        self._figure(label, numerator, denominator, goal and f">= {goal}", goal and numerator / denominator < goal)

    def at_most(self, label, numerator, denominator, goal):
        self._figure(label, numerator, denominator, f"<= {goal}", numerator / denominator > goal)

    @staticmethod
    def _figure(label, numerator, denominator, goal, missed):
        print(f"{label:68} {numerator / denominator:7.3g}  {goal or '':7} {'MISSED' if missed else '':6}"
              f" ({numerator:.3g} / {denominator:.3g})", flush=True)

    @staticmethod
    def note(text):
        print(f"    {text}", flush=True)
