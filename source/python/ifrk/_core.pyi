"""What binding.cc defines. Each function that takes a call reports to it, and fails through it."""

from typing import ClassVar, Optional, Sequence, TypedDict

from ._arrays import Array, Rows
from ._call import Call

_Keys = Sequence[tuple[bytes, bytes]]

version: str


class Start:
    afresh: ClassVar["Start"]
    resume: ClassVar["Start"]
    overwrite: ClassVar["Start"]


class Scene:
    def picture(self, call: Call, time: float, field: Array) -> bytes: ...


class Transcript(TypedDict):
    summary: bytes
    snapshots: list[tuple[float, Array]]
    statistics: tuple[list[str], Array]
    measures: tuple[list[str], Array]
    points: Array
    weights: Array
    own_weights: dict[int, Array]
    is_steady: bool
    scene: Scene


class MatrixRun:
    def __init__(self, call: Call, keys: _Keys, matrices: Sequence[Rows], weights: Array, initial: Array) -> None: ...
    def advance_to(self, call: Call, time: float) -> None: ...
    def check(self) -> bytes: ...
    def time(self) -> float: ...
    def field(self) -> Array: ...


def canonical(name: str) -> str: ...
def split(text: str, separator: str) -> list[str]: ...
def unquoted(text: str) -> str: ...
def read_keys(call: Call, file: bytes) -> list[tuple[str, str]]: ...
def check(call: Call, file: bytes, keys: _Keys) -> bytes: ...
def run(call: Call, file: bytes, keys: _Keys, start: Optional[Start]) -> Transcript: ...
