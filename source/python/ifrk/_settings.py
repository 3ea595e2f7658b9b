"""Turns Python's values into the texts of a parameter file. Which keys there are is the compiled part's to say."""

import contextlib
import functools
import hashlib
import math
import numbers
import os
import re
import tempfile
from pathlib import Path
from typing import Any, Mapping, Optional, Union

import numpy as np

from . import _core
from ._arrays import Array
from ._call import Call
from ._data import DataFile
from ._errors import bad_input

FileName = Union[str, "os.PathLike[str]"]
Settings = Mapping[str, Any]
Case = Union[FileName, Settings]

NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


def file_name(place: str, name: object) -> str:
    if not isinstance(name, (str, os.PathLike)) or os.fsdecode(name) == "" or "\0" in os.fsdecode(name):
        raise bad_input(place, f"{name!r} is no file name.", "Give a string or a path.")
    return os.fsdecode(name)


def is_list(value: object) -> bool:
    return isinstance(value, (list, tuple, range)) or (isinstance(value, np.ndarray) and value.ndim > 0)


def text_of(key: str, value: Any) -> str:
    if is_list(value):
        text = ", ".join(f"[{text_of(key, item)}]" if is_list(item) else text_of(key, item) for item in value)
        return f"[{text}]" if any(map(is_list, value)) else text
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.item()
    if isinstance(value, os.PathLike):
        return f'"{file_name(key, value)}"'
    if isinstance(value, str) and "\0" not in value:
        return " ".join(line.strip() for line in value.strip().split("\n"))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Real) and not math.isnan(value):
        return repr(float(value))
    raise bad_input(f"settings: {key}", f"{value!r} is no value for a key.",
                    "Give a finite number, a string, a path, or a list of those.")


def constants_in_order(entries: dict[str, str]) -> list[str]:
    """Each follows those that it uses. A circle is left for the compiled part to refuse."""
    waiting, ordered = dict(entries), []

    def place(name: str) -> None:
        entry = waiting.pop(name, None)
        if entry is not None:
            for used in NAME.findall(entry):
                place(used)
            ordered.append(entry)

    for name in entries:
        place(name)
    return ordered


class Input(contextlib.ExitStack):
    """A parameter file and the keys that win over it. On leaving, it removes the files that stood for arrays."""

    def __init__(self, call: Call, case: Case) -> None:
        super().__init__()
        self._call = call
        self._keys: list[tuple[str, str]] = []
        self._changed_constants: list[str] = []
        self.file = b""
        self.data_files: list[DataFile] = []
        if isinstance(case, Mapping):
            self.set(case)
        elif isinstance(case, (str, os.PathLike)):
            self.file = os.fsencode(file_name("case", case))
        else:
            raise bad_input("case", f"this {type(case).__name__} describes no run.",
                            "Give the name of a parameter file, or a dict of keys.")

    def set(self, settings: Optional[Settings], section: str = "") -> None:
        if settings is None:
            return
        if not isinstance(settings, Mapping) or not all(isinstance(key, str) and key.isprintable() for key in settings):
            raise bad_input("settings", "this is no dict of keys.", 'Give one such as {"Time/End": 10}.')
        for name, value in settings.items():
            key = section + "/".join(part.strip() for part in name.split("/"))
            if not isinstance(value, Mapping):
                self._assign(key, value)
            elif _core.canonical(key) == "constants":
                self._change_constants(value)
            else:
                self.set(value, key + "/")

    def add_data(self, data: Optional[Settings], output: Optional[str] = None) -> None:
        """Arrays go through files, which stay in an output folder so that its parameters.prm runs as it is."""
        if data is None:
            return
        if not isinstance(data, Mapping) or not all(isinstance(name, str) and name.isidentifier() for name in data):
            raise bad_input("data", "this is no dict of names.", 'Give one such as {"grains": array}.')
        names = _core.split(self._value("Data/Names"), ",")
        self.set({"Data/Names": names + [name for name in data if name not in names]})
        for name, values in data.items():
            is_file = isinstance(values, (str, os.PathLike))
            self.set({f"Data/{name}/File": Path(values) if is_file else self._save(name, values, output)})

    def warn_of_doubts(self, mesh: dict[str, Any], points: Optional[Array] = None) -> None:
        for file in self.data_files:
            if doubt := file.doubt(mesh, points):
                self._call.warn(doubt.encode())

    def keys(self) -> list[tuple[bytes, bytes]]:
        # A sweep over a misspelt name would change nothing, and say nothing.
        for name in self._changed_constants:
            # A name serves in any letter case, unless another constant is written so.
            twins = [other for other in self._constants() if other != name and other.lower() == name.lower()]
            uses = re.compile(rf"(?<![^\W\d]){re.escape(name)}(?![A-Za-z0-9_]|\s*=[^=])", 0 if twins else re.IGNORECASE)
            if not any(uses.search(value) for _, value in self._file_keys + self._keys):
                hint = f' Did you mean "{twins[0]}"?' if twins else ""
                self._call.warn(f'settings: Constants: no formula uses "{name}".{hint}'.encode())
        return [(key.encode(), os.fsencode(value)) for key, value in self._keys]

    @functools.cached_property
    def _file_keys(self) -> list[tuple[str, str]]:
        return _core.read_keys(self._call, self.file) if self.file else []

    @functools.cached_property
    def _scratch(self) -> str:
        return self.enter_context(tempfile.TemporaryDirectory(prefix="ifrk-"))

    def _assign(self, key: str, value: object) -> None:
        text = text_of(key, value)
        self._keys.append((key, text))
        if is_list(value) and not key.endswith("Names"):
            self._call.hints[f"settings: {key}:"] = f'The list stood for "{text}". For brackets or ";", give a string.'

    def _value(self, key: str) -> str:
        wanted = _core.canonical(key)
        values = [value for name, value in self._file_keys + self._keys if _core.canonical(name) == wanted]
        return values[-1] if values else ""

    def _constants(self) -> dict[str, str]:
        """The entries "name = value" by their names."""
        text = self._value("Constants")
        return {entry.partition("=")[0].strip(): entry for entry in _core.split(text, ";" if ";" in text else ",") if entry}

    def _change_constants(self, changes: Settings) -> None:
        changed = {str(name): f"{name} = {text_of(f'Constants: {name}', value)}" for name, value in changes.items()}
        self._changed_constants += changed
        self._keys.append(("Constants", "; ".join(constants_in_order({**self._constants(), **changed})) + ";"))

    def _save(self, name: str, values: object, output: Optional[str]) -> Path:
        file = DataFile(f'data["{name}"]', values)
        self.data_files.append(file)
        place, extension, content = file.place, file.extension, file.content
        try:
            if output is None:
                path = Path(self._scratch, name + extension)
            else:
                path = Path(output, "data", f"{name}-{hashlib.sha256(content).hexdigest()[:16]}{extension}")
                path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        except OSError as error:
            raise bad_input(place, f"it cannot be saved: {error}.", "Check the output folder, or TMPDIR.") from None
        self._call.names[f"settings: Data/{name}/File"] = place
        self._call.names[f"{place}: {os.path.abspath(path)} "] = f"{place} "
        self._call.names[os.path.abspath(path)] = place
        return path
