"""Where things are, and what several tests run."""

import subprocess
from pathlib import Path
from typing import Any

import numpy as np

import ifrk

TOP = Path(__file__).resolve().parents[2]
BUILD = Path(ifrk.__file__).parents[2]
PLATE = TOP / "tests/cases/plate.prm"
COOLING: dict[str, Any] = {
    "Mesh/Box/Cells": 50, "Operator/Diffusivity": 1, "Reaction/Model": "none", "Boundary/Fixed values": "all: 0",
    "Initial condition/Expression/Value": "sin(pi*x)", "Time/End": 0.1, "Output/Probes": "middle: 0.5"}
ENDLESS: dict[str, Any] = {"Mesh/Box/Cells": [32, 32], "Time/Scheme": "ifrk4", "Time/Step": 0.01, "Time/End": 1e6,
                           "Initial condition/Model": "random"}


def program(*words: Any) -> str:
    return subprocess.run([BUILD / "ifrk", *words], check=True, stdout=subprocess.PIPE, text=True).stdout


def table(path: str) -> dict[str, Any]:
    names = Path(path).read_text().partition("\n")[0].split(",")
    return dict(zip(names, np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2).T))


def assert_same_columns(ours: dict[str, Any], theirs: dict[str, Any]) -> None:
    assert list(ours) == list(theirs)
    for name in ours:
        np.testing.assert_array_equal(ours[name], theirs[name], err_msg=name)
