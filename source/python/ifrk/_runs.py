"""The commands run and check."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any, Optional

import numpy as np

from . import _core
from ._call import Call
from ._errors import bad_input
from ._result import Result, by_column
from ._settings import Case, FileName, Input, Settings, file_name


def start_of(has_output: bool, resume: bool, overwrite: bool) -> Optional[_core.Start]:
    if resume and overwrite:
        raise bad_input("resume", "this contradicts overwrite.", "Give one of them.")
    if has_output:
        return _core.Start.resume if resume else _core.Start.overwrite if overwrite else _core.Start.afresh
    if resume:
        raise bad_input("resume", "there is no folder to resume.", "Give it as output.")
    return None


def run(case: Case, settings: Optional[Settings] = None, *, data: Optional[Settings] = None,
        output: Optional[FileName] = None, threads: Optional[int] = None, resume: bool = False,
        overwrite: bool = False, progress: bool = True) -> Result:
    """Certifies and runs a problem, as `ifrk run` does.

    Args:
        case: a parameter file, or a dict of keys such as {"Time/End": 10}.
        settings: keys that win over the case's. A value is a number, a string, a path, a list, which is joined by
            commas, or a matrix. A dict holds the keys of a section. Under "Constants" it changes those constants and
            keeps the others, where a string replaces all.
        data: variables for the formulas, by name: an array of pixels with the indices [x, y, z], which fills the mesh's
            box; a pair (times, values); a pair (points, values), such as an earlier result's; or a file.
        output: the output folder. Without one nothing is written, whatever Output/Directory says.
        threads: by default the cores that this process may use.
        resume, overwrite: what to do with an unfinished run in the output folder.
        progress: whether a long run shows its progress on sys.stderr.

    Raises:
        InputError, Refusal, RunError. After Ctrl-C the output folder holds a checkpoint.
    """
    folder = None if output is None else file_name("output", output)
    start = start_of(folder is not None, resume, overwrite)
    with Call(threads, progress) as call, Input(call, case) as given:
        given.set(settings)
        given.add_data(data, folder)
        if folder is not None:
            given.set({"Output/Directory": Path(folder)})
        result = Result(_core.run(call, given.file, given.keys(), start))
        given.warn_of_doubts(result.summary["mesh"], result.points)
    if folder is not None and resume:
        # The rows from before the checkpoint are only in the folder.
        for name, table in (("statistics.csv", result.statistics), ("measures.csv", result.measures)):
            if table:
                table.update(by_column(list(table), np.loadtxt(os.path.join(folder, name), delimiter=",", skiprows=1)))
    return result


def check(case: Case, settings: Optional[Settings] = None, *, data: Optional[Settings] = None,
          threads: Optional[int] = None) -> dict[str, Any]:
    """What `ifrk check --json` prints: the mesh and the certificate. The arguments are those of `run`.

    A problem that is not certified raises nothing; its certificate has the reasons.
    """
    with Call(threads) as call, Input(call, case) as given:
        given.set(settings)
        given.add_data(data)
        document = dict(json.loads(_core.check(call, given.file, given.keys())))
        given.warn_of_doubts(document["mesh"])
    return document
