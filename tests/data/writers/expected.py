"""The list of what each file must give."""
from typing import Any, Iterable

import numpy as np

LINES: list[str] = []


def values(file: str, array: str, places: Iterable[Any], numbers: Iterable[Any],
           formula: str = "g") -> None:
    """A place is x, y, z and perhaps t. NaN stands for a gap."""
    probes = [f"{' '.join(map(repr, map(float, [*place, 0][:4])))} {float(number)!r}"
              for place, number in zip(places, numbers, strict=True)]
    assert probes, file
    LINES.append(f"{file}|{array}|{formula}|{' '.join(probes)}")


def pixels(file: str, array: str, stack: Any) -> None:
    """Of [slice,] row and column, with the first row at the top, in the unit cube."""
    solid = stack.reshape(-1, *stack.shape[-2:])[:, ::-1].T
    centres = (np.indices(solid.shape).reshape(3, -1).T + 0.5) / solid.shape
    step = 7 if solid.size > 100 else 1
    values(file, array, centres[::step], solid.ravel()[::step])


def refusal(file: str, array: str, cause: str) -> None:
    LINES.append(f"{file}|{array}|refused|{cause}")


def save() -> None:
    with open("expected.txt", "w") as file:
        file.write("\n".join(LINES))
