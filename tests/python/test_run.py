"""ifrk.run and ifrk.check, against the program and exact solutions."""

import json
import os
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import ifrk
from support import COOLING, PLATE, TOP, assert_same_columns, program, table


@pytest.mark.parametrize("file", [PLATE, TOP / "prm/gray_scott.prm", TOP / "prm/vortex_pair.prm"])
def test_results_equal_the_programs(file: Path) -> None:
    keys = {"Time/End": 0.5, "Output/Formats": "csv, png", "Output/Interval": 0.25, "Output/Integrals": "moment: x^2*t"}
    program("run", file, "--output", "theirs", *(f"--set={key}={value}" for key, value in keys.items()))
    result = ifrk.run(file, keys)
    assert os.listdir() == ["theirs"]
    assert_same_columns({**dict(zip("xyz", result.points.T)), "weight": result.weights, **result.fields},
                        table("theirs/solution-00002.csv"))
    assert_same_columns(result.measures, table("theirs/measures.csv"))
    assert_same_columns(result.statistics, table("theirs/statistics.csv"))
    assert {**result.summary, "seconds": 0} == {**json.loads(Path("theirs/summary.json").read_text()), "seconds": 0}
    assert list(result.times) == [0, 0.25, 0.5]
    for name, states in result.snapshots.items():
        np.testing.assert_array_equal(states[1], table("theirs/solution-00001.csv")[name])


def test_a_species_on_a_part_of_the_mesh_has_its_own_weights() -> None:
    result = ifrk.run({"Mesh/Box/Cells": 4, "Mesh/Regions": "right: 1; left: x < 0.5", "Species/Names": ["a", "b"],
                       "Species/b/Lives on": "left", "Output/Formats": "csv"}, output="folder")
    assert list(result.own_weights["a"]) == [0.125, 0.25, 0.25, 0.25, 0.125]
    assert list(np.isnan(result.fields["b"])) == [False, False, False, True, True]
    assert_same_columns({**dict(zip("xyz", result.points.T)), "weight": result.weights, **result.fields,
                         "weight.b": result.own_weights["b"]}, table("folder/solution-00001.csv"))


def test_check_equals_the_programs_and_raises_no_refusal() -> None:
    assert ifrk.check(PLATE) == json.loads(program("check", PLATE, "--json"))
    too_long = {"Time/Scheme": "ifrk4", "Time/Step": 100, "Time/End": 100}
    assert not ifrk.check(too_long)["certificate"]["certified"]
    with pytest.raises(ifrk.Refusal, match="Time/Step"):
        ifrk.run(too_long)


def test_values_of_each_type() -> None:
    Path("a, b").mkdir()
    Path("a, b/u.csv").write_text("u\n" + "0.25\n" * 6)
    result = ifrk.run({"Mesh": {"Box/Cells": np.array([2, 1]), "Box/Upper corner": (np.float32(0.5), "1/4")},
                       "Mesh/Box/Simplices": np.True_, "Time/End": 0, "Initial condition/Model": "file",
                       "Initial condition/File/Name": Path("a, b/u.csv"), "Output/Integrals": """
                           one: 1;
                           mass: u"""})
    assert result.summary["mesh"]["cells"] == 4
    assert result.summary["result"]["measures"] == pytest.approx({"one": 1 / 8, "mass": 1 / 32})


def test_a_dict_of_constants_keeps_the_others() -> None:
    Path("case.prm").write_text("set Constants = a = 1, b = max(2*a, 0)\nset Time/End = 0\nset Output/Integrals = b: b\n")
    assert ifrk.run("case.prm", {"Constants": {"a": 0.3}}).measures["b"][0] == pytest.approx(0.6)
    assert ifrk.run("case.prm", {"Constants": {"a": "3*c", "c": 1e-1}}).measures["b"][0] == pytest.approx(0.6)
    for misspelt in ("aa", "A"):
        with pytest.warns(ifrk.RunWarning, match=f'no formula uses "{misspelt}"'):
            ifrk.run("case.prm", {"Constants": {misspelt: 0.3}})


def test_a_matrix_is_a_tensor() -> None:
    keys = {"Mesh/Box/Cells": [4, 4], "Operator/Diffusivity": np.array([[1, 0.3], [0.3, 2]])}
    assert ifrk.check(keys) == ifrk.check(keys, {"Operator/Diffusivity": "[[1, 0.3], [0.3, 2]]"})


@pytest.mark.parametrize("mesh", [{"Mesh/Box/Cells": [4, 3]}, {"Mesh/Box/Pieces": "0.1: 3, 1: 2"}])
def test_a_run_goes_on_from_a_result(mesh: dict[str, Any]) -> None:
    first = ifrk.run(mesh, {"Time/End": 0, "Initial condition/Model": "random"})
    again = {"Time/End": 0, "Initial condition/Expression/Value": "a"}
    assert_same_columns(ifrk.run(mesh, again, data={"a": (first.points, first.fields["u"])}).fields, first.fields)
    with pytest.warns(ifrk.RunWarning, match="a value at each node"):
        ifrk.run(mesh, again, data={"a": first.fields["u"]})


def test_what_looks_like_a_table_is_one_or_is_warned_of() -> None:
    keys = {"Mesh/Box/Cells": [2, 2], "Boundary/Fixed values": "all: a"}
    times, values = [0, 2, 3], [0, 1, 0]
    assert ifrk.run(keys, data={"a": [times, values]}).fields["u"][0] == pytest.approx(0.5)
    with pytest.warns(ifrk.RunWarning, match="a table over time"):
        ifrk.run(keys, data={"a": np.c_[times, values] / 3})


def test_arrays_are_as_their_files() -> None:
    grains = np.random.default_rng(1).uniform(-1, 1, (6, 4)).astype(np.float32).T[::-1]
    np.save("grains.npy", grains)
    keys = {"Mesh/Box/Cells": [8, 12], "Initial condition/Expression/Value": "grains"}
    from_file = ifrk.run(keys, {"Data/Names": "grains", "Data/grains/File": "grains.npy"})
    assert_same_columns(ifrk.run(keys, data={"grains": grains}).fields, from_file.fields)
    assert_same_columns(ifrk.run(keys, data={"grains": "grains.npy"}).fields, from_file.fields)


def test_a_pair_is_a_table_over_time_and_joins_the_cases_data() -> None:
    np.save("start.npy", [0.25])
    keys = {"Mesh/Box/Cells": 2, "Data/Names": "start", "Data/start/File": "start.npy", "Reaction/Model": "expression",
            "Reaction/Expression/Value": "heat", "Initial condition/Expression/Value": "start", "Time/End": 3}
    result = ifrk.run(keys, {"Time/Tolerance": 1e-8}, data={"heat": ([0, 1, 3], np.array([0, 2, 0]))}, output="folder")
    np.testing.assert_allclose(result.fields["u"], 3.25, rtol=1e-6)
    again = json.loads(program("run", "folder/parameters.prm", "--output", "again", "--json"))
    assert again["result"] == result.summary["result"]


def test_a_resumed_run_has_all_rows() -> None:
    keys = {**COOLING, "Time/Scheme": "ifrk4", "Time/Step": 1 / 64}
    ifrk.run(keys, {"Time/End": 0.25}, output=Path("folder"))
    resumed, whole = ifrk.run(keys, {"Time/End": 0.5}, output="folder", resume=True), ifrk.run(keys, {"Time/End": 0.5})
    assert_same_columns(resumed.fields, whole.fields)
    assert_same_columns(resumed.measures, whole.measures)
    assert len(resumed.statistics["time"]) == 33


@pytest.mark.parametrize("arguments, message", [
    ({"case": 5}, "describes no run"),
    ({"case": "absent.prm"}, "absent.prm"),
    ({"case": b"\xff.prm".decode(errors="surrogateescape")}, "cannot read"),
    ({"case": ""}, "no file name"),
    ({"settings": ["Time/End"]}, "no dict of keys"),
    ({"settings": {1: 1}}, "no dict of keys"),
    ({"settings": {"Time/Ned": 1}}, 'Did you mean "End"'),
    ({"settings": {"Time/End": float("nan")}}, "Time/End: nan is no value"),
    ({"settings": {"Time/End": float("inf")}}, "Time/End"),
    ({"settings": {"Time/End": None}}, "None is no value"),
    ({"settings": {"Time/End": 1j}}, "is no value"),
    ({"settings": {"Operator/Diffusivity": np.sin}}, "is no value"),
    ({"settings": {"Mesh/Box/Cells": [10**6] * 3}}, "Cells"),
    ({"settings": {"Operator/Diffusivity": [1, 2]}}, "For brackets"),
    ({"settings": {"Output/Probes": {"tip": 1}}}, "Output/Probes is a key"),
    ({"data": np.ones(3)}, "no dict of names"),
    ({"data": {"a/b": [1]}}, "no dict of names"),
    ({"data": {"x": [1]}}, 'cannot be named "x"'),
    ({"data": {"a": np.ones((2, 2, 2, 2))}}, r'data\["a"\]: the shape'),
    ({"data": {"a": []}}, "the shape"),
    ({"data": {"a": [[1], [1], [1, 2]]}}, "no array"),
    ({"data": {"a": [1j]}}, "not real numbers"),
    ({"data": {"a": ([0, 1], [1])}}, "of one length"),
    ({"data": {"a": ([0, 1], [1, np.nan])}}, r"at \[1\] is nan"),
    ({"data": {"a": ([1, 0], [1, 2])}}, r'data\["a"\].*the time falls'),
    ({"data": {"a": [1, np.nan]}, "settings": {"Operator/Diffusivity": "a"}}, r'^data\["a"\] has no finite value'),
    ({"data": {"a": np.ma.masked_equal([1, 2], 2)}, "settings": {"Operator/Diffusivity": "a"}}, "no finite value"),
    ({"threads": 0}, "threads"),
    ({"threads": 1.5}, "threads"),
    ({"output": 5}, "no file name"),
    ({"resume": True}, "no folder"),
])
def test_bad_input(arguments: dict[str, Any], message: str) -> None:
    given: dict[str, Any] = {"case": COOLING, **arguments}
    with pytest.raises(ifrk.InputError, match=message):
        ifrk.run(**given)
    assert os.listdir() == []


def test_a_failed_run_is_a_run_error() -> None:
    with pytest.raises(ifrk.RunError), pytest.warns(ifrk.RunWarning, match="not certified"):
        ifrk.run({"Mesh/Box/Cells": 2, "Reaction/Model": "expression", "Reaction/Expression/Value": "u^2", "Time/End": 2,
                  "Initial condition/Expression/Value": 1, "Certificate/Require": False})
    assert all(issubclass(error, ifrk.Error) for error in (ifrk.InputError, ifrk.Refusal, ifrk.RunError))


def test_a_warning_names_the_callers_line_and_may_be_an_error() -> None:
    ignored = {**COOLING, "Initial condition/Random/Seed": 5}
    with pytest.warns(ifrk.RunWarning, match="Seed is ignored") as caught:
        ifrk.run(ignored)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(ifrk.RunWarning):
        ifrk.run(ignored)


def test_the_plot_of_a_line_has_its_field_and_measures() -> None:
    result = ifrk.run(COOLING, {"Output/Integrals": "$^$: u"})
    figure = result.plot()
    figure.savefig("figure.png")
    assert [axes.get_ylabel() for axes in figure.axes] == ["u", "middle", "$^$"]
    x, u = figure.axes[0].lines[0].get_data()
    np.testing.assert_allclose(u, np.exp(-0.1 * np.pi**2) * np.sin(np.pi * x), atol=2e-4)


@pytest.mark.parametrize("file", [PLATE, TOP / "prm/vortex_pair.prm"])
def test_a_pickled_result_plots_the_programs_picture(file: Path) -> None:
    from matplotlib.image import imread

    result = pickle.loads(pickle.dumps(ifrk.run(file, {"Time/End": 0, "Output/Formats": "png"}, output="folder")))
    np.testing.assert_array_equal(result.plot().axes[0].images[0].get_array(), imread("folder/solution-00000.png"))
    assert result._repr_png_().startswith(b"\x89PNG")
